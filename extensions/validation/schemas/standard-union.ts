import { andThen, type MaybePromise } from 'mortise';
import { fault } from '../faults.js';
import { isObject, type Schema } from './parts.js';
import type { Spot } from './spot.js';
import { join, NOTHING, type Run, type Verdict, type Walk } from './verdict.js';

export interface Branch {
  readonly schema: Schema;
  /** Whether a Standard Schema takes the branch's whole value, and not just a part of it. */
  readonly isStandard: boolean;
  /** Checks all but the Standard Schemas. */
  readonly mayPass: (value: unknown) => boolean;
  /** Checks the Standard Schemas too, by their JSON Schema. */
  readonly isDocumented: (value: unknown) => boolean;
  readonly walk: Walk | undefined;
}

interface Trial {
  readonly branch: Branch;
  readonly verdict: Verdict;
}

/** Decides a union in which a Standard Schema stands, as Ajv cannot. `choices` names the branches, for a fault. */
export function walkUnion(keyword: 'anyOf' | 'oneOf', branches: readonly Branch[], choices: string): Walk {
  const demand = `must match ${keyword === 'anyOf' ? 'a' : 'exactly one'} schema in ${keyword}${choices}`;

  const tryFrom = (index: number, trials: Trial[], spot: Spot, run: Run): MaybePromise<Trial[]> => {
    const branch = branches[index];
    if (!branch) return trials;
    // A value can have only one output, so in an `anyOf` the first branch that gives one, or needs none, wins.
    const first = keyword === 'anyOf' ? trials.find(hasPassed) : undefined;
    const isTooLate = first !== undefined && (first.branch.isStandard || branch.isStandard);
    if (isTooLate || !branch.mayPass(spot.value)) return tryFrom(index + 1, trials, spot, run);
    return andThen(branch.walk?.(spot, run) ?? NOTHING, (verdict) =>
      tryFrom(index + 1, [...trials, { branch, verdict }], spot, run),
    );
  };

  const decide = (trials: Trial[], spot: Spot, run: Run): Verdict => {
    const refusal = (message: string): Verdict => ({ faults: [fault(run.place, spot.pointer, message)], changes: [] });
    let passed = trials.filter(hasPassed);
    if (passed.length === 0) {
      const needsSummary = trials.length > 1 || (trials.length === 0 && !run.isRefused);
      return join([...trials.map(({ verdict }) => verdict), needsSummary ? refusal(demand) : NOTHING]);
    }
    if (keyword === 'oneOf' && passed.length > 1) {
      // A model that coerces takes more than it documents, which must not make a documented value ambiguous.
      passed = passed.filter(({ branch }) => branch.isDocumented(spot.value));
      if (passed.length !== 1) return refusal(`${demand}, but matches several`);
    }
    const others = branches.filter((branch) => !passed.some((one) => one.branch === branch));
    const changes = new Set(passed.flatMap(({ verdict }) => verdict.changes));
    return { faults: [], changes: [...changes, () => others.forEach((branch) => ruleOut(branch, spot, run))] };
  };

  // Several branches may lead to the same member. Deciding it for each would double the work at each level of a tree.
  const decided = new WeakMap<Spot, MaybePromise<Verdict>>();
  return (spot, run) => {
    const verdict = decided.get(spot) ?? andThen(tryFrom(0, [], spot, run), (trials) => decide(trials, spot, run));
    if (isObject(spot.value)) decided.set(spot, verdict);
    return verdict;
  };
}

function hasPassed({ verdict }: Trial): boolean {
  return verdict.faults.length === 0;
}

function ruleOut({ schema }: Branch, { value }: Spot, run: Run): void {
  if (!isObject(value)) return;
  const ruledOut = (run.ruledOut ??= new Map<unknown, Set<Schema>>());
  ruledOut.set(value, (ruledOut.get(value) ?? new Set<Schema>()).add(schema));
}
