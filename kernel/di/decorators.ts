import 'reflect-metadata';
import type { ForwardRef, Token } from './token.js';

export interface ParameterMarks {
  token?: Token | ForwardRef<Token>;
  optional?: boolean;
  fromSelf?: boolean;
  skipSelf?: boolean;
}

/** The metadata keys for a constructor's or method's `ParameterMarks`, and for a factory method's name. */
export const MARKS = Symbol('marks');
export const FACTORY_KEY = Symbol('factory key');

function mark(marks: ParameterMarks): ParameterDecorator {
  return (target, key, index) => {
    const parameters = (Reflect.getOwnMetadata(MARKS, target, key!) ?? []) as ParameterMarks[];
    parameters[index] = { ...parameters[index], ...marks };
    Reflect.defineMetadata(MARKS, parameters, target, key!);
  };
}

/** Marks a class whose constructor parameters are injected. TypeScript records the types of decorated classes only. */
export function injectable(): ClassDecorator {
  return () => {};
}

/**
 * Names a parameter's token, for when its type is not that token.
 *
 * @example constructor(@inject(DATABASE_URL) url: string) {}
 */
export function inject(token: Token | ForwardRef<Token>): ParameterDecorator {
  return mark({ token });
}

/** Injects `undefined` when nothing provides the token, so the parameter's default value applies. */
export function optional(): ParameterDecorator {
  return mark({ optional: true });
}

/** Seeks the token at the consumer's own level only. */
export function fromSelf(): ParameterDecorator {
  return mark({ fromSelf: true });
}

/** Seeks the token from the next longer-lived level outward, so a provider can wrap the one it replaces. */
export function skipSelf(): ParameterDecorator {
  return mark({ skipSelf: true });
}

/**
 * Marks a method as a factory. Its parameters, and those of its class's constructor, are injected.
 *
 * @example { token: Pool, useFactory: [Pools, Pools.prototype.open] }
 */
export function factoryMethod(): MethodDecorator {
  return (_target, key, descriptor) => Reflect.defineMetadata(FACTORY_KEY, key, descriptor.value as object);
}
