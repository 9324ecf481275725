import { featureModule } from 'mortise';
import { OpenapiModule, OPERATION } from 'mortise/openapi';
import { defineRoute, ROUTES } from 'mortise/routing';

const METHODS = ['get', 'put', 'post', 'delete', 'options', 'head', 'patch', 'trace'];

/** One operation of an OpenAPI description. */
export interface Described {
  /** In upper case. */
  readonly method: string;
  /** Such as `/posts/{id}`. */
  readonly template: string;
  /** With the parameters of its path merged in. */
  readonly operation;
}

/** What a local `$ref` points to, or `undefined`. */
function atRef(description, ref: string) {
  if (!ref.startsWith('#/')) return undefined;
  const keys = decodeURIComponent(ref).split('/').slice(1);
  return keys.reduce((value, key) => value?.[key.replaceAll('~1', '/').replaceAll('~0', '~')], description);
}

export function resolved(description, value) {
  return value?.$ref === undefined ? value : resolved(description, atRef(description, value.$ref));
}

export function operationsOf(description): Described[] {
  return Object.entries(description.paths ?? {}).flatMap(([template, written]) => {
    const item = resolved(description, written);
    return METHODS.filter((method) => item[method]).map((method) => {
      const parameters = [...(item.parameters ?? []), ...(item[method].parameters ?? [])];
      return { method: method.toUpperCase(), template, operation: { ...item[method], parameters } };
    });
  });
}

/** The modules that serve these operations of a description. `root` is the rest of it. */
export function modulesFor(root, operations: readonly Described[], handlerOf) {
  class DescribedRoutes {
    init() {
      return operations.map((described) =>
        defineRoute({
          method: described.method,
          path: described.template.replace(/\{([^}]*)\}/g, ':$1'),
          name: `${described.method} ${described.template}`,
          handler: handlerOf(described),
          data: [OPERATION.with(described.operation)],
        }),
      );
    }
  }
  @featureModule({ extensions: [{ extension: DescribedRoutes, group: ROUTES }] })
  class DescribedModule {}
  return [OpenapiModule.withParams(root), DescribedModule];
}
