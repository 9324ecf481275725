import 'reflect-metadata';
import type { ForwardRef, Token } from './token.js';

export interface ParameterMarks {
  token?: Token | ForwardRef<Token>;
  optional?: boolean;
  fromSelf?: boolean;
  skipSelf?: boolean;
}

type MemberKey = string | symbol | undefined;

const marksByTarget = new WeakMap<object, Map<MemberKey, ParameterMarks[]>>();
const factoryMethodKeys = new WeakMap<object, string | symbol>();

export function parameterMarks(target: object, key: MemberKey): ParameterMarks[] | undefined {
  return marksByTarget.get(target)?.get(key);
}

export function factoryMethodKey(method: object): MemberKey {
  return factoryMethodKeys.get(method);
}

function mark(marks: ParameterMarks): ParameterDecorator {
  return (target, key, index) => {
    const members = marksByTarget.get(target) ?? new Map<MemberKey, ParameterMarks[]>();
    const parameters = members.get(key) ?? [];
    parameters[index] = { ...parameters[index], ...marks };
    marksByTarget.set(target, members.set(key, parameters));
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
  return (_target, key, descriptor) => {
    factoryMethodKeys.set(descriptor.value as object, key);
  };
}
