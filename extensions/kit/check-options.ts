import { inspect } from 'node:util';
import { MortiseError } from 'mortise';
import type { OptionRule } from './option-rules.js';

/** Whose options they are, for errors. */
export interface OptionsOwner {
  /** The error's code, such as `INVALID_CACHE_OPTION`. */
  readonly code: string;
  /** Opens the message: `CacheModule`, or `@cached() on GET /posts`. */
  readonly owner: string;
  /** A sentence to add when an option is unknown, such as where it may belong. */
  readonly hint?: string;
}

type Rules = Readonly<Record<string, OptionRule<unknown>>>;
type ValueOf<Rule> = Rule extends OptionRule<infer T> ? T : never;

/** What `checkOptions` returns for a set of rules. */
export type CheckedOptions<R extends Rules> = {
  readonly [Name in keyof R as undefined extends ValueOf<R[Name]> ? never : Name]: ValueOf<R[Name]>;
} & {
  readonly [Name in keyof R as undefined extends ValueOf<R[Name]> ? Name : never]?: ValueOf<R[Name]>;
};

/**
 * Checks options against a rule for each, and returns a copy with the defaults filled in. It throws a `MortiseError`
 * for an unknown, missing or wrong option. An optional one that is `undefined` is left out of the copy.
 *
 * @example
 * const rules = { ttlSeconds: option.integer({ min: 1 }).default(60), prefix: option.string().optional() };
 * const { ttlSeconds, prefix } = checkOptions(options, rules, { code: 'INVALID_CACHE_OPTION', owner: 'CacheModule' });
 */
export function checkOptions<R extends Rules>(
  options: unknown,
  rules: R,
  { code, owner, hint }: OptionsOwner,
): CheckedOptions<R> {
  const invalid = (problem: string): MortiseError => new MortiseError(code, `${owner} ${problem}`);
  const names = Object.keys(rules).join(', ');
  if (typeof options !== 'object' || options === null) {
    // Only the type is shown: the value may be a secret that was passed in place of the object.
    const found = options === undefined || options === null ? 'no settings' : `a ${typeof options} as its settings`;
    throw invalid(`got ${found}. Give an object, whose options are: ${names}.`);
  }
  const unknown = Object.keys(options).find((name) => !Object.hasOwn(rules, name));
  if (unknown !== undefined) throw invalid(`has no option \`${unknown}\`. It has: ${names}.${hint ? ` ${hint}` : ''}`);

  const checked: Record<string, unknown> = {};
  for (const [name, { expected, accepts, traits }] of Object.entries(rules)) {
    const value: unknown = Reflect.get(options, name);
    if (value === undefined) {
      if (!traits.isOptional) throw invalid(`has no \`${name}\`. Give ${expected}.`);
      if (traits.default !== undefined) checked[name] = traits.default;
    } else if (accepts(value)) {
      checked[name] = value;
    } else {
      const found = traits.isSecret ? `a wrong \`${name}\`` : `\`${name}\` set to ${show(value)}`;
      throw invalid(`has ${found}. Give ${expected}.`);
    }
  }
  return checked as CheckedOptions<R>;
}

/** An object's contents stay out of the message: a whole configuration, given by mistake, may hold secrets. */
function show(value: unknown): string {
  const showItem = (item: unknown): string =>
    typeof item === 'object' && item !== null
      ? `[${item.constructor?.name || 'Object'}]`
      : inspect(item, { depth: -1 });
  return Array.isArray(value) ? `[${value.map(showItem).join(', ')}]` : showItem(value);
}
