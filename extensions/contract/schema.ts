/** A Standard Schema that can give its JSON Schema, as Zod 4's and ArkType's can. */
export interface StandardModel {
  readonly '~standard': { readonly jsonSchema: object };
}

/** A Standard Schema, a class model, or `[Model]` for a list of either. */
export type Schema = StandardModel | (abstract new (...args: never) => object) | ListOf;

/** Not written as a tuple, or the compiler would compare a schema that lacks `jsonSchema` with that, and not say so. */
interface ListOf {
  readonly 0: Schema;
  readonly length: 1;
}

interface Typed {
  readonly '~standard': { readonly types?: { readonly input: unknown; readonly output: unknown } | undefined };
}

/** What a schema takes (`input`), or what it makes of that (`output`). */
export type Infer<S, Side extends 'input' | 'output'> = S extends Typed
  ? NonNullable<S['~standard']['types']>[Side]
  : S extends readonly [infer Item]
    ? Infer<Item, Side>[]
    : S extends abstract new (...args: never) => infer Instance
      ? Fields<Instance>
      : never;

type Method = (...args: never) => unknown;

/** A class model's values are plain objects, so they lack its methods. */
type Fields<T> = T extends Primitive | Date | Blob | Uint8Array
  ? T
  : T extends readonly unknown[]
    ? IsList<T> extends true
      ? Fields<T[number]>[]
      : { [K in keyof T]: Fields<T[K]> }
    : T extends object
      ? { [K in keyof T as IsMethod<T[K]> extends true ? never : K]: Fields<T[K]> }
      : T;

/** An array that is not a tuple. A mapped type would expand it at once, and never end if its items can hold it. */
type IsList<T> = T extends readonly (infer Item)[] ? (Item[] extends T ? true : false) : false;

type IsMethod<T> = unknown extends T ? false : [T] extends [Method] ? true : false;

type Primitive = string | number | boolean | bigint | null | undefined;

/** What is left of a value after JSON. A `bigint` comes as a number, unless that would change its digits. */
export type Json<T> = T extends string | number | boolean | null | undefined
  ? T
  : T extends bigint
    ? number | bigint
    : T extends { toJSON(): infer Written }
      ? Written
      : T extends object
        ? IsList<T> extends true
          ? Json<T[number & keyof T]>[]
          : { [K in keyof T]: Json<T[K]> }
        : T;
