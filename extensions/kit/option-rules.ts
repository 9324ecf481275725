/** What one option accepts. `option` makes rules. An option is required unless its rule is `optional` or has a `default`. */
export class OptionRule<T> {
  constructor(
    /** Completes the sentence "Give …". */
    readonly expected: string,
    readonly accepts: (value: unknown) => boolean,
    readonly traits: { readonly isOptional?: boolean; readonly isSecret?: boolean; readonly default?: T } = {},
  ) {}

  /** The option may be left out, or be `undefined`. */
  optional(): OptionRule<T | undefined> {
    return new OptionRule<T | undefined>(this.expected, this.accepts, { ...this.traits, isOptional: true });
  }

  /** The option takes this value when it is left out, or is `undefined`. */
  default(value: Exclude<T, undefined>): OptionRule<Exclude<T, undefined>> {
    return new OptionRule(this.expected, this.accepts, { ...this.traits, isOptional: true, default: value });
  }

  /** No message shows the option's value. */
  secret(): OptionRule<T> {
    return new OptionRule(this.expected, this.accepts, { ...this.traits, isSecret: true });
  }
}

/** Both ends are included. */
interface Range {
  readonly min?: number;
  readonly max?: number;
}

// `setTimeout` takes a delay past 32 bits to mean 'at once'.
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/**
 * The rules that `checkOptions` takes.
 *
 * @example { retries: option.integer({ min: 0 }).default(3), apiKey: option.string().secret() }
 */
export const option = {
  /** Any string. */
  string: (): OptionRule<string> => new OptionRule('a string', (value) => typeof value === 'string'),

  /** `true` or `false`. */
  boolean: (): OptionRule<boolean> => new OptionRule('true or false', (value) => typeof value === 'boolean'),

  /** A finite number, or with `orInfinity` also `Infinity`. */
  number: (range: Range & { readonly orInfinity?: boolean } = {}): OptionRule<number> =>
    numberRule('a number', Number.isFinite, range),

  /** A whole number, or with `orInfinity` also `Infinity`. */
  integer: (range: Range & { readonly orInfinity?: boolean } = {}): OptionRule<number> =>
    numberRule('a whole number', Number.isInteger, range),

  /** Whole milliseconds, from `min` (default: 0) to the longest that a timer can wait. */
  timerMs: ({ min = 0 }: Pick<Range, 'min'> = {}): OptionRule<number> =>
    numberRule('a whole number', Number.isInteger, { min, max: LONGEST_TIMER_MS }),

  /** One of these values. */
  oneOf: <const T extends string | number | boolean>(...values: readonly T[]): OptionRule<T> =>
    new OptionRule(
      `one of ${values.map((value) => (typeof value === 'string' ? `'${value}'` : value)).join(', ')}`,
      (given) => values.some((value) => value === given),
    ),

  /** An array whose every item passes the rule. */
  listOf: <T>(item: OptionRule<T>): OptionRule<readonly T[]> =>
    new OptionRule(
      `a list in which each item is ${item.expected}`,
      (value) => Array.isArray(value) && value.every((each) => item.accepts(each)),
      { isSecret: item.traits.isSecret },
    ),

  /**
   * Whatever passes your own test. `expected` completes the sentence "Give …".
   *
   * @example option.custom<string | URL>('a URL', (value) => URL.canParse(String(value)))
   */
  custom: <T>(expected: string, accepts: (value: unknown) => boolean): OptionRule<T> =>
    new OptionRule(expected, accepts),

  /** An optional value of any kind, for an option that other code checks. */
  unchecked: <T>(): OptionRule<T | undefined> => new OptionRule<T>('any value', () => true).optional(),
};

function numberRule(
  noun: string,
  isOfKind: (value: number) => boolean,
  { min = -Infinity, max = Infinity, orInfinity = false }: Range & { readonly orInfinity?: boolean },
): OptionRule<number> {
  return new OptionRule(`${noun}${describeRange(min, max)}${orInfinity ? ', or Infinity' : ''}`, (value) => {
    if (value === Infinity) return orInfinity;
    return typeof value === 'number' && isOfKind(value) && value >= min && value <= max;
  });
}

function describeRange(min: number, max: number): string {
  if (max === Infinity) return min === -Infinity ? '' : ` from ${min} up`;
  return min === -Infinity ? ` up to ${max}` : ` from ${min} to ${max}`;
}
