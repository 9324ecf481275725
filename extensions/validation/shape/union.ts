import type { AnyObj } from 'mortise/http';
import { Misfit, refuse, TOO_DEEP } from './misfit.js';
import type { Variant } from './shape.js';

export type Container = AnyObj | unknown[];
export type WriteContainer<T> = (value: T, depth: number) => string;
/** Whether JSON passes every keyword of a variant, such as `pattern`, and not only those that shape. */
export type Judge = (variant: Variant, json: string) => boolean;

interface Attempt {
  readonly variant: Variant;
  readonly json: string;
  /** How many of the value's properties the variant names. */
  readonly named: number;
}

/** What each union made of each value in this answer. Without it, a recursive union would take exponential time. */
let outcomes: Map<unknown, Map<Container, string | Misfit>> | undefined;

export function forgetOutcomes(): void {
  outcomes = undefined;
}

/** Writes a value by the branch that its tags pick, or else by the one that fits and names most of its properties. */
export function unionWriter<T extends Container>(
  variants: readonly Variant[],
  compile: (variant: Variant) => WriteContainer<T>,
  judge: Judge,
): WriteContainer<T> {
  const compiled = new Map<Variant, WriteContainer<T>>();
  const writeAs = (variant: Variant, value: T, depth: number): string => {
    if (!compiled.has(variant)) compiled.set(variant, compile(variant));
    return compiled.get(variant)!(value, depth);
  };

  const writeBest = (candidates: readonly Variant[], value: T, depth: number): string | Misfit => {
    const attempts: Attempt[] = [];
    let nearest: { misfit: Misfit; named: number } | undefined;
    for (const variant of candidates) {
      const named = [...variant.names].filter((key) => (value as AnyObj)[key] !== undefined).length;
      try {
        attempts.push({ variant, named, json: writeAs(variant, value, depth) });
      } catch (misfit) {
        if (!(misfit instanceof Misfit) || misfit.problem === TOO_DEEP) throw misfit;
        if (!nearest || named > nearest.named) nearest = { misfit, named };
      }
    }
    const [best] = attempts.sort((a, b) => b.named - a.named || b.json.length - a.json.length);
    if (!best) return nearest!.misfit;
    if (attempts.every(({ json }) => json === best.json)) return best.json;
    return (attempts.find(({ variant, json }) => judge(variant, json)) ?? best).json;
  };

  return (value, depth) => {
    const candidates = Array.isArray(value) ? variants : variants.filter((variant) => variant.matchesTags(value));
    if (candidates.length === 1) return writeAs(candidates[0]!, value, depth);
    if (candidates.length === 0) refuse(`has no ${tagNames(variants)} that a branch of its union allows`);

    outcomes ??= new Map();
    const known = outcomes.get(compiled) ?? new Map<Container, string | Misfit>();
    outcomes.set(compiled, known);
    const outcome = known.get(value) ?? writeBest(candidates, value, depth);
    known.set(value, outcome);
    if (outcome instanceof Misfit) throw outcome;
    return outcome;
  };
}

function tagNames(variants: readonly Variant[]): string {
  return [...new Set(variants.flatMap(({ tags }) => tags.map(([key]) => `\`${key}\``)))].join(' and ');
}
