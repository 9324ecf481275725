import { memoize } from '../collections.js';
import { applyPendingDecorators } from '../decorators/pending.js';
import type { Class } from '../di/token.js';

/** What a `Feature` takes besides its name. */
export interface FeatureOptions {
  /** The name of the module whose extension acts on it. A name, so that a decorator need not import its module. */
  readonly owner: string;
  /** What to tell the user to do. Default: to import the owner. */
  readonly fix?: string;
  /** Whether a use that no extension claims stops start-up. By default it is a warning. */
  readonly isRequired?: boolean | ((subject: object) => boolean);
}

// By prototype, which a proxy around the class shares, and which a subclass inherits from.
const marks = new WeakMap<object, Map<Feature, Set<string | symbol | undefined>>>();

/**
 * Something that users declare, most often with a decorator, and that only an extension can act on. The extension says
 * so with `ctx.claim`, and start-up reports each use that none has claimed.
 *
 * @example
 * const LISTENERS = new Feature('@onEvent()', { owner: 'EventsModule' });
 * const onEvent = (): DualMethodDecorator => createDecorator(({ type, member }) => LISTENERS.mark(type, member));
 */
export class Feature {
  constructor(
    readonly name: string,
    readonly options: FeatureOptions,
  ) {}

  /** Records that a class, or one of its members, uses the feature. Its subclasses do too. */
  mark(type: { readonly prototype: unknown }, member?: string | symbol): void {
    const features = memoize(marks, type.prototype as object, () => new Map());
    memoize(features, this, () => new Set()).add(member);
  }
}

/** The features that a class uses, inherited ones included, each with the members that use it. */
export function* marksOf(type: Class): Iterable<[Feature, ReadonlySet<string | symbol | undefined>]> {
  applyPendingDecorators(type);
  for (let prototype = type.prototype as object | null; prototype; prototype = Reflect.getPrototypeOf(prototype)) {
    const own = marks.get(prototype);
    if (own) yield* own;
  }
}
