import { createTRPCClient, httpBatchLink, type TRPCClient } from '@trpc/client';
import type { Api } from './app.module.js';

export function connect(origin: string, token?: string): TRPCClient<Api> {
  const headers = token ? { authorization: `Bearer ${token}` } : {};
  return createTRPCClient<Api>({ links: [httpBatchLink({ url: `${origin}/trpc`, headers })] });
}
