/** A value that is either ready or promised. Code that handles both creates no promise when nothing waits. */
export type MaybePromise<T> = T | Promise<T>;

/** Whether `await` would wait for this value. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null | undefined)?.then === 'function';
}

/**
 * Continues at once with a ready value, and later with a promised one.
 *
 * @example andThen(getCache(ctx), (cache) => cache.get(ctx.path) ?? next(ctx));
 */
export function andThen<T, R>(value: T | PromiseLike<T>, next: (value: T) => MaybePromise<R>): MaybePromise<R> {
  return isThenable(value) ? Promise.resolve(value).then(next) : next(value);
}
