import type { AnyObj } from 'mortise/http';
import { hasOnlyGetters, isOpaque, MAX_DEPTH, Misfit, refuse, TOO_DEEP, typeName } from './misfit.js';
import { writeDate, writeString } from './scalars.js';
import type { Shape, Variant } from './shape.js';
import { type Container, type Judge, unionWriter, type WriteContainer } from './union.js';

// Writers are closures, so no text of a schema ever becomes code. docs/responses.md says why no library does this.

interface Field {
  readonly key: string;
  /** The quoted key, after the opening brace and after a comma. */
  readonly first: string;
  readonly later: string;
  readonly isRequired: boolean;
  /** A name such as `constructor`, which every object inherits. */
  readonly mustBeOwn: boolean;
  readonly writer: Writer;
}

/** Keeps one writer for each shape. */
export class Writers {
  readonly #writers = new Map<Shape, Writer>();

  constructor(readonly judge: Judge) {}

  of(shape: Shape): Writer {
    if (!this.#writers.has(shape)) this.#writers.set(shape, new Writer(shape, this));
    return this.#writers.get(shape)!;
  }
}

/** Writes the JSON of what a shape declares, or throws a `Misfit`. Objects and arrays are compiled when first met. */
export class Writer {
  readonly takesNull: boolean;
  readonly #takesString: boolean;
  readonly #takesInteger: boolean;
  readonly #takesNumber: boolean;
  readonly #takesBoolean: boolean;
  #writeObject: WriteContainer<AnyObj> | undefined;
  #writeArray: WriteContainer<unknown[]> | undefined;

  constructor(
    private readonly shape: Shape,
    private readonly writers: Writers,
  ) {
    const takes = (type: string): boolean => shape.variants.some((variant) => variant.allows(type));
    this.takesNull = takes('null');
    this.#takesString = takes('string');
    this.#takesInteger = takes('integer');
    this.#takesNumber = takes('number');
    this.#takesBoolean = takes('boolean');
  }

  write(value: unknown, depth: number): string {
    if (typeof value === 'string' && this.#takesString) return writeString(value);
    if (typeof value !== 'object' || value === null) return this.#writeScalar(value);
    const { toJSON } = value as { toJSON?: unknown };
    if (typeof toJSON !== 'function') return this.#writeData(value, value, depth);
    if (value instanceof Date) {
      if (Number.isNaN(value.getTime())) return this.#refuse(value);
      if (toJSON === Date.prototype.toJSON) return this.#takesString ? writeDate(value) : this.#refuse(value);
    }
    // A `Buffer` has a `toJSON` that no schema means.
    if (ArrayBuffer.isView(value)) return this.#refuse(value);
    const data: unknown = toJSON.call(value, '');
    return typeof data === 'object' && data !== null ? this.#writeData(data, value, depth) : this.#writeScalar(data);
  }

  #writeScalar(value: unknown): string {
    if (typeof value === 'number') {
      if (Number.isInteger(value) ? this.#takesInteger : this.#takesNumber && Number.isFinite(value)) return `${value}`;
    } else if (typeof value === 'boolean') {
      if (this.#takesBoolean) return value ? 'true' : 'false';
    } else if (typeof value === 'string') {
      if (this.#takesString) return writeString(value);
    } else if (typeof value === 'bigint') {
      if (this.#takesInteger) return `${value}`;
      // Some programs give `BigInt.prototype` a `toJSON`, to send such numbers as text.
      const text = (value as { toJSON?: () => unknown }).toJSON?.();
      if (typeof text === 'string' && this.#takesString) return writeString(text);
    } else if (value === null && this.takesNull) return 'null';
    return this.#refuse(value);
  }

  /** `source` is the value itself, or the object whose `toJSON` gave it. */
  #writeData(data: object, source: object, depth: number): string {
    if (depth > MAX_DEPTH) refuse(TOO_DEEP);
    if (Array.isArray(data)) return (this.#writeArray ??= this.#compile('array', arrayWriter))(data, depth + 1);
    // A built-in iterator has `Object` for its constructor.
    if (data.constructor !== Object || source !== data || Symbol.iterator in data) {
      if (isBoxed(data)) return this.#writeScalar(data.valueOf());
      if (isOpaque(data)) return this.#refuse(data);
      const shape = this.shape.forInstance(source);
      if (shape !== this.shape) return this.writers.of(shape).#writeFields(data, depth);
    }
    return this.#writeFields(data, depth);
  }

  #writeFields(object: object, depth: number): string {
    return (this.#writeObject ??= this.#compile('object', objectWriter))(object, depth + 1);
  }

  #compile<T extends Container>(
    type: string,
    compile: (variant: Variant, writers: Writers) => WriteContainer<T>,
  ): WriteContainer<T> {
    const variants = this.shape.variants.filter((variant) => variant.allows(type));
    if (variants.length === 0) return (value) => this.#refuse(value);
    if (variants.length === 1) return compile(variants[0]!, this.writers);
    return unionWriter(variants, (variant) => compile(variant, this.writers), this.writers.judge);
  }

  #refuse(value: unknown): never {
    const types = new Set(this.shape.variants.flatMap((variant) => variant.types ?? 'JSON data'));
    if (types.has('number')) types.delete('integer');
    return refuse(`must be ${[...types].join(' or ') || 'absent'}, but is of type ${typeName(value)}`);
  }
}

function isBoxed(value: object): boolean {
  return value instanceof String || value instanceof Number || value instanceof Boolean || value instanceof BigInt;
}

function objectWriter(variant: Variant, writers: Writers): WriteContainer<AnyObj> {
  const fields = [...variant.names].flatMap((key): Field | [] => {
    const { isSent, shape } = variant.ruleFor(key);
    if (!isSent) return [];
    const label = `${JSON.stringify(key)}:`;
    const [isRequired, mustBeOwn] = [variant.required.has(key), key in Object.prototype];
    return { key, first: `{${label}`, later: `,${label}`, isRequired, mustBeOwn, writer: writers.of(shape) };
  });
  const { isOpen } = variant;

  return (object, depth) => {
    let json = '';
    let index = 0;
    try {
      for (; index < fields.length; index++) {
        const field = fields[index]!;
        const value: unknown = field.mustBeOwn && !Object.hasOwn(object, field.key) ? undefined : object[field.key];
        if (value === undefined) {
          if (field.isRequired) refuse('is required');
          // A database gives null for an optional column that has no value.
        } else if (value !== null || field.isRequired || field.writer.takesNull) {
          json += (json === '' ? field.first : field.later) + field.writer.write(value, depth);
        }
      }
      if (isOpen) json = withUnnamed(json, object, depth);
    } catch (error) {
      // The keys of a map are data, so they stay out of the log.
      throw Misfit.within(error, object, fields[index]?.key ?? '*');
    }
    if (json !== '') return json + '}';
    // Only names find a getter, and this place has none.
    if (fields.length === 0 && isOpen && hasOnlyGetters(object)) {
      refuse(`has no declared properties, so the getters of its type ${typeName(object)} would not be read`);
    }
    return '{}';
  };

  function withUnnamed(json: string, object: AnyObj, depth: number): string {
    for (const key of Object.keys(object)) {
      if (variant.names.has(key)) continue;
      const { isSent, shape } = variant.ruleFor(key);
      const value: unknown = isSent ? object[key] : undefined;
      if (value === undefined || typeof value === 'function') continue;
      json += `${json === '' ? '{' : ','}${writeString(key)}:${writers.of(shape).write(value, depth)}`;
    }
    return json;
  }
}

function arrayWriter(variant: Variant, writers: Writers): WriteContainer<unknown[]> {
  const { tupleLength } = variant;
  const items = Array.from({ length: tupleLength + 1 }, (_, index) => {
    const { isSecret, shape } = variant.ruleFor(index);
    return isSecret ? undefined : writers.of(shape);
  });

  return (array, depth) => {
    let json = '';
    let index = 0;
    try {
      for (; index < array.length; index++) {
        const writer = items[index < tupleLength ? index : tupleLength];
        if (writer) json += (json === '' ? '[' : ',') + writer.write(array[index], depth);
      }
    } catch (error) {
      throw Misfit.within(error, array, index);
    }
    return json === '' ? '[]' : json + ']';
  };
}
