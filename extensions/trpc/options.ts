import { type ModuleRef, MortiseError } from 'mortise';
import type { ApiMembers, TrpcOptions } from './api.js';

export type TrpcSettings = TrpcOptions & Required<Pick<TrpcOptions, 'path' | 'maxBatchSize'>>;

export function settingsOf(root: ModuleRef): TrpcSettings {
  const { path = 'trpc', maxBatchSize = 1000, transformer, ...rest } = (root.type as ApiMembers).trpcOptions ?? {};
  const invalid = (problem: string): MortiseError =>
    new MortiseError('INVALID_TRPC_OPTION', `${root.name}'s \`trpcOptions\` ${problem}.`);
  const [stray] = Object.keys(rest);
  if (stray) throw invalid(`has the unknown key \`${stray}\`. It takes path, maxBatchSize and transformer`);
  if (typeof path !== 'string') throw invalid('needs a string for `path`');
  if (typeof maxBatchSize !== 'number' || !(maxBatchSize >= 1)) throw invalid('needs 1 or more for `maxBatchSize`');
  return { path, maxBatchSize, transformer };
}
