import type { MaybePromise } from 'mortise';
import type { RequestContext } from 'mortise/http';
import type { ApiDescription } from 'mortise/openapi';
import { isComponentRef, type Schema } from './bundle.js';
import { fault, type Faults, MAX_FAULTS, pointerTo } from './faults.js';

interface Issue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[];
}

interface Outcome {
  readonly value?: unknown;
  readonly issues?: readonly Issue[];
}

interface ZodResult {
  readonly data?: unknown;
  readonly error?: { readonly issues: readonly Issue[] };
}

interface ZodModel {
  safeParse(value: unknown, options: object): ZodResult;
  safeParseAsync(value: unknown, options: object): Promise<ZodResult>;
}

const SMALL_BYTES = 16 * 2 ** 10;

/** If a Standard Schema is behind `schema`, lets its own library judge the body, and replace it with its output. */
export function standardCheckOf(
  schema: Schema,
  api: ApiDescription,
): ((ctx: RequestContext) => MaybePromise<Faults>) | undefined {
  const model = typeof schema === 'object' && isComponentRef(schema.$ref) ? api.modelOf(schema.$ref) : undefined;
  if (!model || !('~standard' in model)) return undefined;
  const standard = model['~standard'] as { validate(value: unknown): MaybePromise<Outcome> };
  const zod = model['~standard'].vendor === 'zod' && 'safeParse' in model ? (model as unknown as ZodModel) : undefined;
  return (ctx) => {
    const outcome = zod && mayBeLarge(ctx) ? parseToFirstFault(zod, ctx.body) : standard.validate(ctx.body);
    return outcome instanceof Promise ? outcome.then((ready) => apply(ready, ctx)) : apply(outcome, ctx);
  };
}

function mayBeLarge({ headers }: RequestContext): boolean {
  return headers['content-encoding'] !== undefined || !(Number(headers['content-length']) <= SMALL_BYTES);
}

/** The standard interface cannot ask for less than every fault. A Zod that lacks this option ignores it. */
function parseToFirstFault(model: ZodModel, body: unknown): MaybePromise<Outcome> {
  const toOutcome = ({ data, error }: ZodResult): Outcome => ({ value: data, issues: error?.issues });
  try {
    return toOutcome(model.safeParse(body, { abortEarly: true }));
  } catch {
    // This is how Zod tells that a model is asynchronous.
    return model.safeParseAsync(body, { abortEarly: true }).then(toOutcome);
  }
}

function apply({ value, issues }: Outcome, ctx: RequestContext): Faults {
  if (!issues) return void (ctx.body = value);
  if (issues.length === 0) return [fault('body', '', 'is not valid')];
  return issues.slice(0, MAX_FAULTS).map(({ path = [], message }) => {
    const pointer = path.map((step) => pointerTo(typeof step === 'object' ? step.key : step)).join('');
    return fault('body', pointer, message);
  });
}
