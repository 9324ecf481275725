import type { MaybePromise } from 'mortise';
import type { AnyObj } from 'mortise/http';
import type { StandardSchema } from 'mortise/openapi';
import { adviceForFormat, booleanSpellings } from './advice.js';
import { fault, MAX_FAULTS, pointerTo, type ValidationFault } from '../faults.js';
import { isObject } from './parts.js';

export interface Issue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[];
}

export interface Outcome {
  readonly value?: unknown;
  readonly issues?: readonly Issue[];
}

/** Lets a Standard Schema's own library judge a value. For a large one, the first fault is enough. */
export type RunModel = (value: unknown, mayBeLarge: boolean) => MaybePromise<Outcome>;

interface ZodResult {
  readonly data?: unknown;
  readonly error?: { readonly issues: readonly Issue[] };
}

interface ZodModel {
  safeParse(value: unknown, options?: object): ZodResult;
  safeParseAsync(value: unknown, options?: object): Promise<ZodResult>;
}

const runners = new WeakMap<StandardSchema, RunModel>();

export function runnerOf(model: StandardSchema): RunModel {
  if (!runners.has(model)) {
    const standard = model['~standard'] as { vendor: string; validate(value: unknown): MaybePromise<Outcome> };
    const isZod = standard.vendor === 'zod' && 'safeParse' in model;
    runners.set(model, isZod ? zodRunner(model as unknown as ZodModel) : (value) => standard.validate(value));
  }
  return runners.get(model)!;
}

export function faultsFrom(issues: readonly Issue[], place: ValidationFault['in'], at = ''): ValidationFault[] {
  if (issues.length === 0) return [fault(place, at, 'is not valid')];
  return issues.slice(0, MAX_FAULTS).map((issue) => {
    const pointer = at + keysIn(issue).map(pointerTo).join('');
    return fault(place, pointer, issue.message + adviceFor(issue, place));
  });
}

export function keysIn({ path = [] }: Issue): PropertyKey[] {
  return path.map((step) => (typeof step === 'object' ? step.key : step));
}

/** Two of Zod's own messages do not say what would pass. One that the model's author wrote is left alone. */
function adviceFor({ message }: Issue, place: ValidationFault['in']): string {
  if (message === 'Invalid input: expected boolean, received string') return ` (${booleanSpellings(place)})`;
  if (message === 'Invalid ISO datetime') return ', such as 2024-05-17T09:30:00Z';
  return message === 'Invalid ISO date' ? adviceForFormat('date') : '';
}

/**
 * Through the standard interface, Zod cannot be asked for less than every fault, and it runs an asynchronous model
 * twice: once to find out that it is one.
 */
function zodRunner(model: ZodModel): RunModel {
  let isAsync: boolean | undefined;
  const toOutcome = ({ data, error }: ZodResult): Outcome => ({ value: data, issues: error?.issues });
  return (value, mayBeLarge) => {
    const options = mayBeLarge ? { abortEarly: true } : undefined;
    if (!(isAsync ??= holdsAsyncFunction(model))) {
      try {
        return toOutcome(model.safeParse(value, options));
      } catch (error) {
        // This is how Zod tells that a function gave a promise.
        if (!(error instanceof Error && /Promise|async/i.test(error.message))) throw error;
        isAsync = true;
      }
    }
    return model.safeParseAsync(value, options).then(toOutcome);
  };
}

function holdsAsyncFunction(model: ZodModel): boolean {
  const found = new Set<unknown>([model]);
  for (const one of found) {
    if (typeof one === 'function' && one.constructor.name === 'AsyncFunction') return true;
    if (!isObject(one)) continue;
    // A default's getter calls the author's function.
    const members = definitionOf(one) ?? one;
    for (const key of Object.keys(members)) if (key !== 'defaultValue') found.add(members[key]);
  }
  return false;
}

function definitionOf(model: unknown): AnyObj | undefined {
  return (model as { _zod?: { def: AnyObj } } | undefined)?._zod?.def;
}
