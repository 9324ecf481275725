import type { Class } from '../di/token.js';
import { MortiseError } from '../errors.js';
import { defer, runDeferred } from './pending.js';
import { type DecoratorSite, type MemberKey, Site } from './site.js';

/** A class decorator that works as a standard one, and under `experimentalDecorators`. */
export type DualClassDecorator = ((type: object, context: ClassDecoratorContext) => void) &
  // Like `ClassDecorator`, it can be passed to `forEach`. Unlike that, it does not fit a method as a standard decorator.
  // eslint-disable-next-line @typescript-eslint/no-unsafe-function-type -- as `ClassDecorator` has it
  (<Type extends Function>(type: Type, index?: number) => Type | void);

/** A method decorator that works as a standard one, and under `experimentalDecorators`. */
export type DualMethodDecorator = ((method: object, context: MemberContext<'method' | Accessor>) => void) &
  MethodDecorator;

/** A property decorator that works as a standard one, and under `experimentalDecorators`. */
export type DualPropertyDecorator = ((value: unknown, context: MemberContext<'field' | Accessor>) => void) &
  PropertyDecorator;

/** Fits a class, a method or a property. Give your own decorator the narrower return type that says where it goes. */
export type AnyDecorator = DualClassDecorator & DualMethodDecorator & DualPropertyDecorator;

type Accessor = 'getter' | 'setter' | 'accessor';

/** The part of a standard decorator's context that says where it may go. */
interface MemberContext<Kind> {
  readonly kind: Kind;
  readonly private: false;
}

type Apply = (site: DecoratorSite) => void;
type Method = DecoratorSite['method'];

/**
 * Makes a decorator that works as a standard one, and under `experimentalDecorators`. A standard decorator on a member
 * is not told its class, so there `apply` runs later: with the class's own decorator, or when the class is first read.
 *
 * @example
 * const onEvent = (): DualMethodDecorator => createDecorator(({ type, member }) => LISTENERS.mark(type, member));
 */
export function createDecorator(apply: (site: DecoratorSite) => void): AnyDecorator {
  return (target: unknown, key?: MemberKey | object | number, detail?: PropertyDescriptor | number): void => {
    if (typeof key === 'object') applyStandard(apply, target, key as DecoratorContext);
    // A number is the index from `classes.forEach(decorator)`.
    else apply(experimentalSite(target as object, typeof key === 'number' ? undefined : key, detail));
  };
}

function experimentalSite(target: object, member?: MemberKey, detail?: PropertyDescriptor | number): DecoratorSite {
  if (typeof detail === 'number') return new Site('parameter', target, member, undefined);
  if (member === undefined) return new Site('class', target, member, undefined);
  if (typeof detail?.value === 'function') return new Site('method', target, member, detail.value as Method);
  const isAccessor = detail && ('get' in detail || 'set' in detail);
  return new Site(isAccessor ? 'accessor' : 'property', target, member, undefined);
}

function applyStandard(apply: Apply, value: unknown, context: DecoratorContext): void {
  const metadata = context.metadata as object | undefined;
  if (context.kind === 'class') {
    // An initializer runs once the static fields are set, which is when an experimental decorator runs.
    return context.addInitializer(() => {
      if (metadata) runDeferred(metadata, value as Class);
      apply(new Site('class', value as Class, undefined, undefined));
    });
  }
  const { name, static: isStatic } = context;
  if (context.private) {
    const message = `${String(name)} has a decorator, but nothing outside its class can reach it. Remove the \`#\`.`;
    throw new MortiseError('MISPLACED_DECORATOR', message);
  }
  if (!metadata) {
    throw new MortiseError(
      'MISSING_DECORATOR_METADATA',
      `The decorator on ${String(name)} cannot find its class, because the compiler gave it no \`context.metadata\`. ` +
        'Use TypeScript 5.2 or later, or another compiler that has decorator metadata, or `experimentalDecorators`.',
    );
  }
  const kind = context.kind === 'method' ? 'method' : context.kind === 'field' ? 'property' : 'accessor';
  defer(metadata, (type) => {
    const target = isStatic ? type : (type.prototype as object);
    apply(new Site(kind, target, name, kind === 'method' ? (Reflect.get(target, name) as Method) : undefined));
  });
}
