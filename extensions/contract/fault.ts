/**
 * Says in words where `Given` does not fit `Wanted`, such as `body.tags[] is number, where string is expected`. The
 * compiler's own account of a decorator's mistake names the property only after ten lines of schema types.
 */
export type Fault<Given, Wanted, At extends string, Depth extends 0[] = []> = Given extends Wanted
  ? never
  : Depth['length'] extends 8
    ? `${At} has a wrong type`
    : Or<Inside<Given, Wanted, At, [...Depth, 0]>, `${At} is ${Name<Given>}, where ${Name<Wanted>} is expected`>;

export type Or<T, Otherwise> = [T] extends [never] ? Otherwise : T;

type Whole = Date | Blob | Uint8Array | readonly unknown[] | AsyncIterable<unknown>;

type Inside<Given, Wanted, At extends string, Depth extends 0[]> = Given extends readonly (infer Item)[]
  ? Wanted extends readonly (infer WantedItem)[]
    ? Fault<Item, WantedItem, `${At}[]`, Depth>
    : never
  : Given extends AsyncIterable<infer Item>
    ? Wanted extends AsyncIterable<infer WantedItem>
      ? Fault<Item, WantedItem, `${At}[]`, Depth>
      : never
    : Given extends object
      ? Properties<Given, Closest<Given, Exclude<Extract<Wanted, object>, Whole>>, At, Depth>
      : never;

/** The members of a union whose tags agree with `Given`, or else all. */
type Closest<Given, Wanted> = Or<
  Wanted extends unknown ? ([WrongTags<Given, Wanted>] extends [never] ? Wanted : never) : never,
  Wanted
>;

type WrongTags<Given, Wanted, K = keyof Given & keyof Wanted> = K extends keyof Given & keyof Wanted
  ? string extends Wanted[K]
    ? never
    : Wanted[K] extends string
      ? Exclude<Given[K], Wanted[K]>
      : never
  : never;

type Properties<Given, Wanted, At extends string, Depth extends 0[]> = Wanted extends unknown
  ? Property<Given, Wanted, string extends keyof Wanted ? keyof Given : keyof Wanted, At, Depth>
  : never;

type Property<Given, Wanted, K, At extends string, Depth extends 0[]> = K extends keyof Wanted & (string | number)
  ? K extends keyof Given
    ? Fault<Given[K], Wanted[K], `${At}.${K}`, Depth>
    : Record<never, never> extends Pick<Wanted, K>
      ? never
      : `${At}.${K} is missing`
  : never;

// prettier-ignore
type Name<T> =
  T extends string ? (string extends T ? 'string' : `'${T}'`)
  : T extends number ? (number extends T ? 'number' : `${T}`)
  : T extends boolean ? 'boolean'
  : T extends bigint ? 'bigint'
  : T extends null ? 'null'
  : T extends void ? 'undefined'
  : T extends Date ? 'Date'
  : T extends Blob | Uint8Array ? 'bytes'
  : T extends unknown[] ? 'an array'
  : T extends readonly unknown[] ? 'a readonly array'
  : T extends AsyncIterable<unknown> ? 'an async iterable'
  : T extends object ? 'an object'
  : 'unknown';
