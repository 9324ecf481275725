import { andThen } from 'mortise';
import type { AnyObj } from 'mortise/http';
import type { StandardSchema } from 'mortise/openapi';
import { sizeProblem } from '../bytes.js';
import { fault } from '../faults.js';
import { essenceOf } from '../media-types.js';
import type { RouteSchemas } from '../route-schemas.js';
import { faultsFrom, runnerOf } from '../schemas/standard-check.js';
import type { BodyCheck } from './media-check.js';

/** Checks a whole body that stays a `Buffer`. `parts` are the schemas that apply to it. */
export function compileBytes(parts: readonly AnyObj[], schemas: RouteSchemas): BodyCheck {
  const model = fileModelOf(parts, schemas);
  const run = model && runnerOf(model);
  return ({ body, headers }) => {
    const bytes = body as Buffer<ArrayBuffer>;
    const problem = parts.map((part) => sizeProblem(bytes.length, part)).find(Boolean);
    if (problem !== undefined) return [fault('body', '', problem)];
    if (!run) return undefined;
    const file = new File([bytes], 'body', { type: essenceOf(headers['content-type'] ?? '') });
    return andThen(run(file, false), ({ issues }) => issues && faultsFrom(issues, 'body'));
  };
}

/** The Standard Schema of a `File`, such as `z.file()`. Its encoding tells it from a string that is marked as binary. */
function fileModelOf(parts: readonly AnyObj[], { graph }: RouteSchemas): StandardSchema | undefined {
  if (!parts.some(({ contentEncoding }) => contentEncoding === 'binary')) return undefined;
  return parts.map(({ $ref }) => graph.standardAt($ref)).find(Boolean);
}
