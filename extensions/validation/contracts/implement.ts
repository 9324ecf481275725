import {
  type Class,
  createDecorator,
  inject,
  type Injected,
  listDependencies,
  type ListedDependency,
  MortiseError,
} from 'mortise';
import type { Contract, ImplementDecorator } from 'mortise/contract';
import { type GuardItem, type HttpInterceptor, RequestContext } from 'mortise/http';
import { checkOptions, option } from 'mortise/kit';
import { FROM_CONTRACT, OPERATION } from 'mortise/openapi';
import { FIRST_ARGUMENT, type Route, route, WHOLE_PATH } from 'mortise/routing';
import { SENDS_OWN_EVENTS } from 'mortise/sse';
import { invalidContract } from './checks.js';
import { CONTRACT } from './contract-key.js';
import { compileInput } from './input.js';
import { operationOf } from './operation.js';

/** What `@implement` takes. */
export interface ImplementOptions<Deps extends readonly ListedDependency[] = readonly ListedDependency[]> {
  readonly guards?: readonly GuardItem[];
  readonly interceptors?: readonly Class<HttpInterceptor>[];
  /** What to inject after the input, where the parameters' types are not emitted or are not their tokens. */
  readonly deps?: Deps;
}

const LIST = option.custom('a list', Array.isArray).optional();
const RULES = { guards: LIST, interceptors: LIST, deps: LIST };
const SHARED_DATA = [
  FROM_CONTRACT.with(true),
  WHOLE_PATH.with(true),
  FIRST_ARGUMENT.with(compileFirstArgument),
  SENDS_OWN_EVENTS.with(true),
];

/**
 * Makes a controller's method the handler of a contract. Its first parameter is the checked input, and the rest are
 * injected. It needs `ValidationModule`.
 *
 * @example
 * \@implement(readPost, { guards: [JwtGuard] })
 * read({ params }: Input<typeof readPost>, posts: Posts) {
 *   return posts.find(params.id) ?? answer(404, { reason: 'No such post.' });
 * }
 */
export function implement<C extends Contract, const Deps extends readonly ListedDependency[] = never>(
  contract: C,
  options: ImplementOptions<Deps> = {},
): ImplementDecorator<C, [Deps] extends [never] ? never[] : Injected<Deps>> {
  return createDecorator((site) => {
    const owner = `@implement() on ${site.name}`;
    if (typeof contract?.path !== 'string') {
      throw invalidContract(
        owner,
        'was given no contract with a `path`. If it is undefined, two files probably import each other',
      );
    }
    checkOptions(options, RULES, { code: 'INVALID_CONTRACT', owner });
    const { guards, interceptors, deps } = options;

    // The input takes the place of the first argument, so any token that always resolves will do for that one.
    if (deps) listDependencies(site, [RequestContext, ...deps]);
    else inject(RequestContext)(site.target, site.member, 0);

    const operation = operationOf(contract, `The contract of ${site.name}`);
    const data = [CONTRACT.with({ contract, operation }), OPERATION.with(operation), ...SHARED_DATA];
    route(contract.method, contract.path, guards, interceptors, data)(site.target, site.member!, {});
  }) as never;
}

function compileFirstArgument(mounted: Route): (ctx: RequestContext) => unknown {
  const { type, method } = mounted.controller!;
  try {
    mounted.argumentsOf(type, method);
  } catch (error) {
    // The kernel's fix is `@injectable(A, B)`, whose list would begin at the input.
    const { code, message } = error as MortiseError;
    if (code !== 'MISSING_TYPE_METADATA' || !message.includes(` of ${mounted.name}()`)) throw error;
    throw new MortiseError(
      'MISSING_TYPE_METADATA',
      `${mounted.toString()} has a parameter after its input whose type is not recorded as a class. List their tokens: ` +
        '`@implement(theContract, { deps: [A, B] })`. Standard decorators, esbuild and tsx emit no type metadata.',
    );
  }
  return compileInput(mounted);
}
