import { inspect } from 'node:util';
import { Cron } from 'croner';
import { MortiseError } from 'mortise';
import { checkOptions, option } from 'mortise/kit';
import type { Timing } from './decorators.js';

/** Says when a job is due, in milliseconds on a clock of its own. */
export interface Trigger {
  readonly description: string;
  /** The longest that a timer may sleep before it reads the clock again. */
  readonly maxSleepMs: number;
  now(): number;
  /** The first turn that is later than both `last` and `now`, if there is one. */
  next(last: number, now: number): number | undefined;
  toDate(time: number): Date;
}

type Refuse = (problem: string, cause?: unknown) => never;

/** Node runs a longer timeout at once. */
const MAX_TIMEOUT_MS = 2 ** 31 - 1;
const overlap = option.boolean().optional();
const timeZone = option.custom<string>("an IANA name, such as 'Europe/Berlin'", isTimeZone).optional();
const OPTIONS = { cron: { overlap, timeZone }, interval: { overlap } };

// Every generation asks for the same timings again, and parsing one with a time zone is slow.
const triggers = new WeakMap<Timing, Trigger>();

/** Checks a timing. `where` names its class, method and module. */
export function triggerOf(timing: Timing, where: string): Trigger {
  const known = triggers.get(timing);
  if (known) return known;
  const owner = `@${timing.kind} on ${where}`;
  const refuse: Refuse = (problem, cause) => {
    const reason = cause instanceof Error ? `\n${cause.message}` : '';
    throw new MortiseError('INVALID_SCHEDULE', `${owner} has ${problem}${reason}`);
  };
  checkOptions(timing.options, OPTIONS[timing.kind], { code: 'INVALID_SCHEDULE', owner });
  const trigger =
    timing.kind === 'cron'
      ? cronTrigger(timing.expression, timing.options.timeZone, refuse)
      : intervalTrigger(timing.ms, refuse);
  triggers.set(timing, trigger);
  return trigger;
}

function isTimeZone(value: unknown): boolean {
  try {
    new Intl.DateTimeFormat('en', { timeZone: value as string });
    return true;
  } catch {
    return false;
  }
}

function intervalTrigger(ms: number, refuse: Refuse): Trigger {
  if (!Number.isFinite(ms) || ms < 1) refuse(`the period ${inspect(ms)}. Give a number of milliseconds, from 1 up.`);
  return {
    description: `every ${ms} ms`,
    maxSleepMs: MAX_TIMEOUT_MS,
    // Monotonic, so setting the system's clock moves no turn.
    now: () => Math.floor(performance.now()),
    next: (last, now) => last + ms * (Math.floor((now - last) / ms) + 1),
    toDate: (time) => new Date(Date.now() - Math.floor(performance.now()) + time),
  };
}

function cronTrigger(expression: string, timeZone: string | undefined, refuse: Refuse): Trigger {
  const pattern = parse(expression, timeZone, refuse);
  return {
    description: timeZone === undefined ? expression : `${expression} in ${timeZone}`,
    // Timers do not follow the system's clock when it is set, or when the machine sleeps.
    maxSleepMs: 60_000,
    now: () => Date.now(),
    next: (last, now) => pattern.nextRun(new Date(Math.max(last, now)))?.getTime(),
    toDate: (time) => new Date(time),
  };
}

function parse(expression: string, timezone: string | undefined, refuse: Refuse): Cron {
  const written = `the expression ${inspect(expression)}`;
  const malformed = `${written}. Write the minute, hour, day, month and weekday, as in '30 9 * * MON'.`;
  // Croner would take text with a colon for a date.
  if (typeof expression !== 'string' || expression.includes(':')) refuse(malformed);
  try {
    // Without a function to call, it only calculates.
    const pattern = new Cron(expression, { timezone });
    if (pattern.nextRun() ?? pattern.nextRun(new Date(0))) return pattern;
  } catch (error) {
    refuse(malformed, error);
  }
  return refuse(`${written}, which matches no date. Check its day and month.`);
}
