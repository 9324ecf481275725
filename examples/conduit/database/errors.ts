interface DriverError extends Error {
  /** An SQLSTATE, or the code of a system error. */
  readonly code?: string;
  readonly constraint?: string;
}

/** The SQLSTATE class of integrity violations. */
const VIOLATION = /^23...$/;
/** A failed connection, exhausted resources, a shutdown or cancellation, or a transaction that was idle too long. */
const UNAVAILABLE_STATE = /^(08...|53...|57...|25P03)$/;
const NETWORK_FAILURE = /^E(CONNREFUSED|CONNRESET|PIPE|TIMEDOUT|HOSTUNREACH|NETUNREACH|NOTFOUND|AI_AGAIN)$/;
/** pg gives these no code. */
const LOST_CONNECTION = /^(Connection terminated|timeout exceeded when trying|Client .* is not queryable)/;

/** The name of the unique index, foreign key or check that a failed query broke, such as `users_email_key`. */
export function violatedConstraint(error: unknown): string | undefined {
  return causesOf(error).find(({ code = '' }) => VIOLATION.test(code))?.constraint;
}

/** Whether the database was away or too busy, so that the same request may succeed later. */
export function isUnavailable(error: unknown): boolean {
  return causesOf(error).some(
    ({ code = '', message }) =>
      UNAVAILABLE_STATE.test(code) || NETWORK_FAILURE.test(code) || LOST_CONNECTION.test(message),
  );
}

/** Drizzle wraps the driver's error in one of its own. */
function causesOf(error: unknown): DriverError[] {
  const chain: DriverError[] = [];
  for (let link = error; link instanceof Error && !chain.includes(link); link = link.cause) chain.push(link);
  return chain;
}
