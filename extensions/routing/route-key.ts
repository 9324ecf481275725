import type { Class } from 'mortise';

/** A key and its value, as `RouteKey.with` makes them. */
export type RouteDatum = readonly [key: RouteKey, value: unknown];

type MemberKey = string | symbol | undefined;

const decorated = new WeakMap<object, Map<MemberKey, RouteDatum[]>>();

/**
 * Names a piece of data that routes can carry for an extension, which reads it with `route.get(key)`. `owner` is that
 * extension's module: a route that has the data stops start-up without it.
 *
 * @example
 * const TTL = new RouteKey<number>('@cached()', { owner: () => CacheModule });
 * export const cached = (seconds: number) => TTL.decorator(seconds);
 */
export class RouteKey<T = unknown> {
  constructor(
    readonly description: string,
    readonly options: { readonly owner?: () => Class } = {},
  ) {}

  /** The value, for `data` of `defineRoute` or `@route`. */
  with(value: T): RouteDatum {
    return [this, value];
  }

  /** A decorator that gives the value to a method's routes, or to all of a controller's. The method's wins. */
  decorator(value: T): ClassDecorator & MethodDecorator {
    return (target: object, member?: string | symbol): void => {
      const members = decorated.get(target) ?? new Map<MemberKey, RouteDatum[]>();
      // Decorators run from the bottom up, and the data should be in the order that it is written.
      decorated.set(target, members.set(member, [this.with(value), ...(members.get(member) ?? [])]));
    };
  }
}

/** What decorators gave a class, or one of its methods, with its ancestors' first. */
export function decoratedData(type: Class, member?: string | symbol): RouteDatum[] {
  const data: RouteDatum[] = [];
  let target = (member === undefined ? type : type.prototype) as object | null;
  for (; target; target = Object.getPrototypeOf(target) as object | null) {
    const own = decorated.get(target)?.get(member);
    if (own) data.unshift(...own);
  }
  return data;
}
