import type { Class } from 'mortise';

/** The class itself or, if it is an anonymous subclass such as a decorator returns, its nearest ancestor with a name. */
export function namedAncestor(type: Class): Class {
  for (let at: unknown = type; typeof at === 'function'; at = Object.getPrototypeOf(at)) {
    if (at.name !== '') return at as Class;
  }
  return type;
}
