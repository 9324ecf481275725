import type { ModuleRef } from 'mortise';
import { checkOptions, option } from 'mortise/kit';
import type { ApiMembers, TrpcOptions } from './api.js';

export type TrpcSettings = TrpcOptions & Required<Pick<TrpcOptions, 'path' | 'maxBatchSize' | 'heartbeatMs'>>;

const RULES = {
  path: option.string().default('trpc'),
  maxBatchSize: option.number({ min: 1, orInfinity: true }).default(1000),
  heartbeatMs: option.timerMs().default(15_000),
  allowMethodOverride: option.boolean().default(false),
  transformer: option.unchecked<TrpcOptions['transformer']>(),
};

export function settingsOf(root: ModuleRef): TrpcSettings {
  const owner = `${root.name}'s \`trpcOptions\``;
  return checkOptions((root.type as ApiMembers).trpcOptions ?? {}, RULES, { code: 'INVALID_TRPC_OPTION', owner });
}
