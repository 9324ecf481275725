import type { MaybePromise } from 'mortise';
import { MAX_FAULTS, type ValidationFault } from '../faults.js';
import type { Schema } from './parts.js';
import type { Spot } from './spot.js';

/** What the Standard Schemas at and below one spot have found. */
export interface Verdict {
  readonly faults: readonly ValidationFault[];
  /** They wait until the whole value has passed, since a union may yet discard the branch that asks for them. */
  readonly changes: readonly (() => void)[];
}

/** What holds for the whole of one value. */
export interface Run {
  readonly place: ValidationFault['in'];
  readonly mayBeLarge: boolean;
  /** Whether Ajv has found faults, which then need not be found again. */
  readonly isRefused: boolean;
  /** For each object, the branches of unions that it does not take. */
  ruledOut?: Map<unknown, Set<Schema>>;
}

export type Walk = (spot: Spot, run: Run) => MaybePromise<Verdict>;

export const NOTHING: Verdict = { faults: [], changes: [] };

/** Joins the verdicts on a list. Asynchronous ones run side by side, and it stops once it has faults enough. */
export function all<T>(
  list: readonly T[],
  judge: (one: T, index: number) => MaybePromise<Verdict>,
): MaybePromise<Verdict> {
  const verdicts: MaybePromise<Verdict>[] = [];
  let [faults, isPending] = [0, false];
  for (let index = 0; index < list.length && faults < MAX_FAULTS; index++) {
    const verdict = judge(list[index]!, index);
    if (verdict !== NOTHING) verdicts.push(verdict);
    if (verdict instanceof Promise) {
      isPending = true;
      // If a later one throws, nothing awaits this one, and its rejection would end the process.
      verdict.catch(() => undefined);
    } else faults += verdict.faults.length;
  }
  return isPending ? Promise.all(verdicts as Promise<Verdict>[]).then(join) : join(verdicts as Verdict[]);
}

export function join(verdicts: readonly Verdict[]): Verdict {
  if (verdicts.length < 2) return verdicts[0] ?? NOTHING;
  const joined = { faults: [] as ValidationFault[], changes: [] as (() => void)[] };
  for (const { faults, changes } of verdicts) {
    if (faults.length > 0 && joined.faults.length < MAX_FAULTS) joined.faults.push(...faults);
    for (const change of changes) joined.changes.push(change);
  }
  // No change is made after a fault, and those of a union's refused branches would pile up at each level of a tree.
  return joined.faults.length > 0 ? { faults: joined.faults, changes: [] } : joined;
}
