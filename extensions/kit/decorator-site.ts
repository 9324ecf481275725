import { type Class, tokenName } from 'mortise';

/** The name of a method or a property. */
export type MemberKey = string | symbol;

/** Fits a class, a method or a property. Give your own decorator the narrower return type that says where it goes. */
export type AnyDecorator = ClassDecorator & MethodDecorator & PropertyDecorator;

/** Where a decorator is written. */
export interface DecoratorSite {
  readonly kind: 'class' | 'method' | 'accessor' | 'property' | 'parameter';
  /** The decorated class, or the one that declares the member. */
  readonly type: Class;
  /** Undefined on a class. */
  readonly member: MemberKey | undefined;
  readonly isStatic: boolean;
  /** As messages show it: `Reports`, or `Reports.send`. */
  readonly name: string;
  /** A member's type, if the compiler emitted it. */
  readonly reflectedType: unknown;
}

/** Makes a decorator of a function of its site. No other code knows what arguments a decorator is called with. */
export function createDecorator(apply: (site: DecoratorSite) => void): AnyDecorator {
  return (target: object, member?: MemberKey, detail?: PropertyDescriptor | number): void => {
    const type = (typeof target === 'function' ? target : target.constructor) as Class;
    const isMember = member !== undefined;
    apply({
      kind: kindOf(member, detail),
      type,
      member,
      isStatic: isMember && target === type,
      name: isMember ? `${tokenName(type)}.${String(member)}` : tokenName(type),
      reflectedType: isMember ? Reflect.getOwnMetadata('design:type', target, member) : undefined,
    });
  };
}

function kindOf(member: MemberKey | undefined, detail: PropertyDescriptor | number | undefined): DecoratorSite['kind'] {
  if (typeof detail === 'number') return 'parameter';
  if (member === undefined) return 'class';
  if (typeof detail?.value === 'function') return 'method';
  return detail && ('get' in detail || 'set' in detail) ? 'accessor' : 'property';
}

/**
 * What a class's data is kept under. A `Proxy` of a class is another object, but it has the same prototype, so the
 * data is found through either.
 */
export function prototypeOf(type: unknown): object | undefined {
  return typeof type === 'function' ? ((type.prototype as object | null | undefined) ?? undefined) : undefined;
}
