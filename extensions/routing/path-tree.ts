import type { Pattern } from './pattern.js';

/** A path, or the beginning of some. */
export class Branch {
  statics: Map<string, Branch> | undefined;
  parameter: Branch | undefined;
  rest: Branch | undefined;

  constructor(
    /** Counted from 0 within its tree. */
    readonly number: number,
    readonly parent: Branch | undefined,
  ) {}
}

/** A tree of path segments. It holds no routes and only grows, so generations share it and a change adds to it. */
export class PathTree {
  readonly root = new Branch(0, undefined);
  /** Paths with no parameters, which need no walk. */
  readonly exact = new Map<string, Branch>();
  readonly #ends = new WeakMap<Pattern, Branch>();
  size = 1;

  /** The branch that a pattern ends at, grown if need be. */
  endOf(pattern: Pattern): Branch {
    return this.#ends.get(pattern) ?? this.#grow(pattern);
  }

  #grow(pattern: Pattern): Branch {
    const { segments, parameters, context } = pattern;
    let end = this.root;
    for (const segment of segments) end = this.#childOf(end, segment);
    if (parameters.length === 0 && !context.path.includes('%')) this.exact.set(context.path, end);
    this.#ends.set(pattern, end);
    return end;
  }

  #childOf(branch: Branch, segment: string): Branch {
    if (segment[0] === ':') return (branch.parameter ??= new Branch(this.size++, branch));
    if (segment[0] === '*') return (branch.rest ??= new Branch(this.size++, branch));
    let child = (branch.statics ??= new Map<string, Branch>()).get(segment);
    if (!child) branch.statics.set(segment, (child = new Branch(this.size++, branch)));
    return child;
  }
}
