import type { Answer } from './answer.js';
import type { Contract } from './contract.js';
import type { Fault, Or } from './fault.js';
import type { Answers, BodyFor, Input, PlainBody, SuccessOf } from './handler.js';

/**
 * The decorator that `@implement` gives. It takes only a method that fits the contract and the injected `Args`.
 * A mistake shows as a sentence in the type of `this`, where the compiler's message has it on its first line.
 */
export type ImplementDecorator<C extends Contract, Args extends readonly unknown[] = never[]> = <
  Target,
  Method = Target,
>(
  // Without `NoInfer`, the compiler would expand every branch of the verdict for each handler.
  this: NoInfer<Verdict<Method, Input<C>, Args, C['responses']>>,
  // A standard decorator gets the method first. An experimental one finds it in the descriptor.
  target: Target,
  key: string | symbol | { readonly kind: 'method' },
  descriptor?: { value?: Method },
) => void;

type Verdict<Method, Given, Args extends readonly unknown[], Responses> = Method extends (
  ...args: infer Taken
) => infer Returned
  ? Or<
      | (Method extends (input: Given, ...args: Args) => unknown ? never : ParameterFault<Given, Args, Taken>)
      | ReturnFault<Awaited<Returned>, Responses>,
      unknown
    >
  : '@implement belongs on a method';

type ParameterFault<Given, Args extends readonly unknown[], Taken extends readonly unknown[]> = Or<
  | Fault<Given, Taken[0], 'input'>
  | (Taken extends [unknown, ...infer Injected]
      ? { [I in keyof Injected]: DependencyFault<Args, Injected[I], I & string> }[number]
      : never),
  'the parameters do not fit the input and deps'
>;

type DependencyFault<Args extends readonly unknown[], Wanted, I extends string> = I extends keyof Args
  ? [Args[I]] extends [Wanted]
    ? never
    : `deps[${I}] does not fit its parameter`
  : number extends Args['length']
    ? never
    : `deps[${I}] is missing`;

// An answer is judged apart from the plain body, which may be loose enough to take any object.
type ReturnFault<Returned, Responses> = 0 extends 1 & Returned
  ? never
  : Returned extends Answer<infer Status, infer Body>
    ? Returned extends Answers<Responses>
      ? never
      : Or<AnswerFault<Status, Body, Responses>, 'an answer does not fit its status'>
    : [SuccessOf<keyof Responses>] extends [never]
      ? 'the contract has no 2xx status, so return answer(status, body)'
      : Fault<Returned, PlainBody<Responses>, 'body'>;

type AnswerFault<Status extends number, Body, Responses> = Status extends keyof Responses
  ? Fault<Body, BodyFor<Responses[Status]>, `answer(${Status}).body`>
  : `status ${Status} is not in the contract`;
