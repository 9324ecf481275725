import type { Contract } from './contract.js';
import type { Input, Output } from './handler.js';

/** The decorator that `@implement` gives. It takes only a method that fits the contract and the injected `Args`. */
export type ImplementDecorator<C extends Contract, Args extends readonly unknown[] = never[]> = <
  Method extends (input: Input<C>, ...args: Args) => Output<C> | Promise<Output<C>>,
>(
  ...args:
    | [target: object, key: string | symbol, descriptor: TypedPropertyDescriptor<Method>]
    | [method: Method, context: ClassMethodDecoratorContext]
) => void;
