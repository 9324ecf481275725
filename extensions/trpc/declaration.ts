import { type Class, type ModuleMetadata, type ModuleWithParams, MortiseError } from 'mortise';
import type { ApiMembers } from './api.js';

const declared = new WeakSet<object>();

export function isTrpcModule(type: Class): boolean {
  return declared.has(type);
}

/** Turns a class's `static nested` into imports, so that the tree is written once, where its type can be read. */
export function withNested<Metadata extends ModuleMetadata>(type: Class & ApiMembers, metadata: Metadata): Metadata {
  const { imports = [], appends = [] } = metadata;
  if ([...imports, ...appends].some((entry) => (entry as ModuleWithParams | undefined)?.namespace !== undefined)) {
    throw new MortiseError(
      'INVALID_TRPC_MODULE',
      `${type.name} imports a module with \`namespace\`, which the client's type cannot see. List it in \`static nested\`.`,
    );
  }
  declared.add(type);
  const nested = Object.entries(type.nested ?? {}).map(([namespace, entry]) =>
    typeof entry === 'object' ? { ...entry, namespace } : { module: entry, namespace },
  );
  return { ...metadata, imports: [...imports, ...nested] };
}
