/**
 * What a class's data is kept under. A `Proxy` of a class is another object, but it has the same prototype, so the
 * data is found through either.
 */
export function prototypeOf(type: unknown): object | undefined {
  return typeof type === 'function' ? ((type.prototype as object | null | undefined) ?? undefined) : undefined;
}
