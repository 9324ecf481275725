/**
 * A mistake in how an application is put together. `code` is stable and opens the message.
 *
 * @example throw new MortiseError('INVALID_TTL', `${route.name} has a negative ttl. Give it in seconds, from 1 up.`);
 */
export class MortiseError extends Error {
  override readonly name: string = 'MortiseError';

  constructor(
    readonly code: string,
    message: string,
    options?: ErrorOptions,
  ) {
    super(`${code}: ${message}`, options);
  }
}

/** Something that is probably a mistake, but does not stop the application. */
export interface Warning {
  readonly code: string;
  readonly message: string;
}

/** Reports an error that has no caller to be thrown to. `during` says what was running. */
export type ReportFailure = (error: unknown, during: string) => void;

export function undefinedClass(what: string): MortiseError {
  return new MortiseError(
    'UNDEFINED_CLASS',
    `${what} is undefined. This usually means that two files import each other, so one ran before the other's ` +
      'class existed. Move what they share to a third file, or refer to the class as `forwardRef(() => TheClass)`.',
  );
}
