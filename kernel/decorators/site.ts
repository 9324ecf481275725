import 'reflect-metadata';
import { type Class, tokenName } from '../di/token.js';

/** The name of a method or a property. */
export type MemberKey = string | symbol;

/** Where a decorator is written. */
export interface DecoratorSite {
  readonly kind: 'class' | 'method' | 'accessor' | 'property' | 'parameter';
  /** The decorated class, or the one that declares the member. */
  readonly type: Class;
  /** The class's prototype for an instance member, and otherwise the class. */
  readonly target: object;
  /** Undefined on a class. */
  readonly member: MemberKey | undefined;
  /** The function, on a method. */
  readonly method: ((...args: never[]) => unknown) | undefined;
  readonly isStatic: boolean;
  /** As messages show it: `Reports`, or `Reports.send`. */
  readonly name: string;
  /** A member's type, if the compiler emitted it. */
  readonly reflectedType: unknown;
  /** Whether it did. If so, an undefined type comes of an import cycle. */
  readonly hasReflectedType: boolean;
}

/** An application has thousands of sites, so what few decorators read is worked out only when they do. */
export class Site implements DecoratorSite {
  constructor(
    readonly kind: DecoratorSite['kind'],
    readonly target: object,
    readonly member: MemberKey | undefined,
    readonly method: DecoratorSite['method'],
  ) {}

  get type(): Class {
    return (typeof this.target === 'function' ? this.target : this.target.constructor) as Class;
  }

  get isStatic(): boolean {
    return this.member !== undefined && typeof this.target === 'function';
  }

  get name(): string {
    return this.member === undefined ? tokenName(this.type) : `${tokenName(this.type)}.${String(this.member)}`;
  }

  get reflectedType(): unknown {
    return this.member === undefined ? undefined : Reflect.getOwnMetadata('design:type', this.target, this.member);
  }

  get hasReflectedType(): boolean {
    return this.member !== undefined && Reflect.hasOwnMetadata('design:type', this.target, this.member);
  }
}
