import { type Class, type DualClassDecorator, type DualMethodDecorator, Feature } from 'mortise';
import { DecoratorStore, type MemberKey } from 'mortise/kit';

/** A key and its value, as `RouteKey.with` makes them. */
export type RouteDatum = readonly [key: RouteKey, value: unknown];

/** One use of a key's decorator. `placement` is reported unless the class is in some module's `controllers`. */
export interface DecoratedDatum {
  readonly datum: RouteDatum;
  readonly placement: Feature;
}

const ROUTE_DATA = new DecoratorStore<DecoratedDatum>('a RouteKey decorator');

export const PLACEMENT_FIX =
  "Put it on a method that has a route, or on that method's controller, and list the controller in a module's `controllers`.";

/**
 * Names a piece of data that routes can carry for an extension, which reads it with `route.get(key)`.
 *
 * @example
 * const CACHING = new Feature('@cached()', { owner: 'CacheModule', isRequired: true });
 * const TTL = new RouteKey<number>('@cached()', { feature: CACHING }); // The extension calls `ctx.claim(CACHING)`.
 * export const cached = (seconds: number) => TTL.decorator(seconds);
 */
export class RouteKey<T = unknown> {
  constructor(
    readonly description: string,
    readonly options: {
      /** A route that has the data is reported unless an extension claims this, for that route or for all. */
      readonly feature?: Feature;
      /** A route that has the data stops start-up unless this module is in the application. */
      readonly owner?: () => Class;
      /** The value of a route that has `isHidden`, and no value of its own. */
      readonly whenHidden?: T;
    } = {},
  ) {}

  /** The value, for `data` of `defineRoute` or `@route`, or for `route.add`. */
  with(value: T): RouteDatum {
    return [this, value];
  }

  /** A decorator that gives the value to a method's routes, or to all of a controller's. The method's wins. */
  decorator(value: T): DualClassDecorator & DualMethodDecorator {
    const placement = new Feature(this.description, { owner: 'RoutingModule', fix: PLACEMENT_FIX });
    return ROUTE_DATA.decoratorFrom(({ type, member }) => {
      placement.mark(type, member);
      return { datum: this.with(value), placement };
    });
  }
}

/** What decorators gave a class and its members, with its ancestors' first. */
export interface DecoratedData {
  readonly onClass: readonly DecoratedDatum[];
  readonly onMembers: ReadonlyMap<MemberKey, DecoratedDatum[]>;
  readonly onStatics: ReadonlyMap<MemberKey, DecoratedDatum[]>;
}

export function decoratedData(type: Class): DecoratedData {
  return {
    onClass: ROUTE_DATA.get(type),
    onMembers: ROUTE_DATA.members(type),
    onStatics: ROUTE_DATA.members(type, { isStatic: true }),
  };
}
