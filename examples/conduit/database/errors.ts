interface DriverError extends Error {
  /** An SQLSTATE, or the code of a system error. */
  readonly code?: string;
  readonly constraint?: string;
  readonly syscall?: string;
}

/** The SQLSTATE class of integrity violations. */
const VIOLATION = /^23...$/;
const UNAVAILABLE_STATES = [
  // A failed connection, exhausted resources, and a shutdown or cancellation.
  /^(08|53|57)...$/,
  // A transaction or a wait for a lock that took too long, a deadlock, and a conflict with another transaction.
  /^(25P03|25P04|55P03|40P01|40001)$/,
  // A write to a server that only reads, as during a failover.
  /^25006$/,
];
/** Whatever the code: a stopped server's Unix socket gives ENOENT, as any missing file does. */
const CONNECTING = ['connect', 'getaddrinfo'];
const NETWORK_FAILURE =
  /^E(CONNREFUSED|CONNRESET|CONNABORTED|PIPE|TIMEDOUT|HOSTDOWN|HOSTUNREACH|NETDOWN|NETUNREACH|NOTFOUND|AI_AGAIN)$/;
/** pg gives these no code. */
const LOST_CONNECTION = /^(Connection terminated|timeout exceeded when trying|Client .* is not queryable)/;

/** The name of the unique index, foreign key or check that a failed query broke, such as `users_email_key`. */
export function violatedConstraint(error: unknown): string | undefined {
  return causesOf(error).find(({ code = '' }) => VIOLATION.test(code))?.constraint;
}

/** Whether the database was away or too busy, so that the same request may succeed later. */
export function isUnavailable(error: unknown): boolean {
  return causesOf(error).some(
    ({ code = '', syscall = '', message }) =>
      UNAVAILABLE_STATES.some((state) => state.test(code)) ||
      CONNECTING.includes(syscall) ||
      NETWORK_FAILURE.test(code) ||
      LOST_CONNECTION.test(message),
  );
}

/** Drizzle wraps the driver's error in one of its own. */
function causesOf(error: unknown): DriverError[] {
  const chain: DriverError[] = [];
  for (let link = error; link instanceof Error && !chain.includes(link); link = link.cause) chain.push(link);
  return chain;
}
