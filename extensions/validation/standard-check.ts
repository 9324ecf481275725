import { andThen, type MaybePromise } from 'mortise';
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

/** If a Standard Schema is behind `schema`, lets its own library judge the body, and replace it with its output. */
export function standardCheckOf(
  schema: Schema,
  api: ApiDescription,
): ((ctx: RequestContext) => MaybePromise<Faults>) | undefined {
  const model = typeof schema === 'object' && isComponentRef(schema.$ref) ? api.modelOf(schema.$ref) : undefined;
  if (!model || !('~standard' in model)) return undefined;
  const standard = model['~standard'] as { validate(value: unknown): MaybePromise<Outcome> };
  return (ctx) => andThen(standard.validate(ctx.body), (outcome) => apply(outcome, ctx));
}

function apply({ value, issues }: Outcome, ctx: RequestContext): Faults {
  if (!issues) return void (ctx.body = value);
  if (issues.length === 0) return [fault('body', '', 'is not valid')];
  return issues.slice(0, MAX_FAULTS).map(({ path = [], message }) => {
    const pointer = path.map((step) => pointerTo(typeof step === 'object' ? step.key : step)).join('');
    return fault('body', pointer, message);
  });
}
