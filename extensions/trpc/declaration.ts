import { type Class, Feature, type ModuleMetadata, type ModuleWithParams, MortiseError, tokenName } from 'mortise';
import { DecoratorStore } from 'mortise/kit';
import type { ApiMembers } from './api.js';

/** A `static router` that no extension would read, as in an application that serves only REST. */
export const ROUTER_MEMBER = new Feature('a tRPC router', {
  owner: 'TrpcModule',
  fix: 'Declare the root with @trpcRootModule(), and list this module in its `static nested`.',
});

const MODULES = new DecoratorStore<true>('@trpcModule()');

/** A subclass is a module of its own, whose `static nested` only its own decorator imports, so this is not inherited. */
export function isTrpcModule(type: Class): boolean {
  return MODULES.entries(type).some(({ site }) => site.type.prototype === type.prototype);
}

/** Turns a class's `static nested` into imports, so that the tree is written once, where its type can be read. */
export function withNested<Metadata extends ModuleMetadata>(type: Class & ApiMembers, metadata: Metadata): Metadata {
  const { imports = [], appends = [] } = metadata;
  if ([...imports, ...appends].some((entry) => (entry as ModuleWithParams | undefined)?.namespace !== undefined)) {
    throw new MortiseError(
      'INVALID_TRPC_MODULE',
      `${tokenName(type)} imports a module with \`namespace\`, which the client's type cannot see. List it in \`static nested\`.`,
    );
  }
  MODULES.decorator(true)(type);
  if ('router' in type) ROUTER_MEMBER.mark(type);
  const nested = Object.entries(type.nested ?? {}).map(([namespace, entry]) =>
    typeof entry === 'object' ? { ...entry, namespace } : { module: entry, namespace },
  );
  return { ...metadata, imports: [...imports, ...nested] };
}
