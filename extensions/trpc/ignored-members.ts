import { type ExtensionContext, Feature, type ModuleRef } from 'mortise';
import type { ApiMembers } from './api.js';
import { isTrpcModule } from './declaration.js';

const OPTIONS = new Feature('`static trpcOptions`', { owner: 'TrpcModule', fix: 'Move it to the root module.' });
const NESTED = new Feature('`static nested`', {
  owner: 'TrpcModule',
  fix: 'Declare the root with @trpcRootModule(), which imports what that lists.',
});

/** Reports the static members of a served module that have no effect where they are. */
export function expectMembers(ctx: ExtensionContext, module: ModuleRef): void {
  const { nested, trpcOptions } = module.type as ApiMembers;
  if (trpcOptions && module !== ctx.root) ctx.expect(OPTIONS, module, module.name);
  const isImported = (name: string): boolean => module.edges.some(({ params }) => params.namespace === name);
  if (!isTrpcModule(module.type) && !Object.keys(nested ?? {}).every(isImported))
    ctx.expect(NESTED, module, module.name);
}
