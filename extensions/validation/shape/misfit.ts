import { stringifyJson } from 'mortise/http';
import { pointerTo } from '../faults.js';

/** No answer is nested this deeply but one with a cycle, and the stack would overflow before much more. */
export const MAX_DEPTH = 1000;
export const TOO_DEEP = `is nested deeper than ${MAX_DEPTH} levels`;

interface PathStep {
  readonly key: string | number;
  readonly holder: object;
  readonly next: PathStep | undefined;
}

/**
 * Thrown by a value that cannot be written in its place. It is no `Error`, because a union catches many and needs no
 * stack trace. Its path is gathered on the way out, so a value that fits pays nothing for it.
 */
export class Misfit {
  constructor(
    readonly problem: string,
    private readonly path?: PathStep,
  ) {}

  /** What to throw from an object or array whose member threw `error`. */
  static within(error: unknown, holder: object, key: string | number): unknown {
    return error instanceof Misfit ? new Misfit(error.problem, { key, holder, next: error.path }) : error;
  }

  /** Such as `/author/id is required`. It holds no value. */
  describe(): string {
    const holders = new Set<object>();
    let pointer = '';
    for (let step = this.path; step; step = step.next) {
      if (this.problem === TOO_DEEP && holders.has(step.holder))
        return `${pointer} refers back to what holds it, a cycle`;
      holders.add(step.holder);
      pointer += pointerTo(step.key);
    }
    return `${this.problem === TOO_DEEP || pointer === '' ? 'the body' : pointer} ${this.problem}`;
  }
}

export function refuse(problem: string): never {
  throw new Misfit(problem);
}

/** Names a value's type for a message, and never the value. */
export function typeName(value: unknown): string {
  if (typeof value === 'number') return Number.isFinite(value) ? 'number' : `number (${value})`;
  if (typeof value !== 'object' || value === null) return value === null ? 'null' : typeof value;
  if (value instanceof Date && Number.isNaN(value.getTime())) return 'Date (invalid)';
  if (Array.isArray(value)) return 'array';
  const name = (Object.getPrototypeOf(value) as object | null)?.constructor?.name;
  // From Node.js 22, built-in iterators share the constructor `Iterator`. Their tags say more.
  return name && name !== 'Object' && name !== 'Iterator' ? name : (tagOf(value) ?? 'object');
}

/** Whether an object keeps its content in something other than properties, as a `Map`, a promise or a stream does. */
export function isOpaque(object: object): boolean {
  if (object instanceof Error || object instanceof Map || object instanceof Set || ArrayBuffer.isView(object))
    return true;
  if (Symbol.asyncIterator in object || typeof (object as PromiseLike<unknown>).then === 'function') return true;
  return (tagOf(object) !== undefined || Symbol.iterator in object) && Object.keys(object).length === 0;
}

/** Whether an instance shows its state through its class's getters alone, which is when `stringifyJson` refuses it. */
export function hasOnlyGetters(object: object): boolean {
  if (object.constructor === Object || Object.keys(object).length > 0) return false;
  try {
    stringifyJson(object);
    return false;
  } catch {
    return true;
  }
}

function tagOf(object: object): string | undefined {
  const tag = Object.prototype.toString.call(object);
  return tag === '[object Object]' ? undefined : tag.slice('[object '.length, -1);
}
