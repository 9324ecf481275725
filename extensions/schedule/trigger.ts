import { inspect } from 'node:util';
import { Cron } from 'croner';
import { MortiseError } from 'mortise';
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
const OPTIONS = { cron: ['overlap', 'timeZone'], interval: ['overlap'] };

// Each generation asks again, and zones are slow to work with.
const triggers = new WeakMap<Timing, Trigger>();

/** Checks a timing. `where` names its class, method and module. */
export function triggerOf(timing: Timing, where: string): Trigger {
  const known = triggers.get(timing);
  if (known) return known;
  const refuse: Refuse = (problem, cause) => {
    const reason = cause instanceof Error ? `\n${cause.message}` : '';
    throw new MortiseError('INVALID_SCHEDULE', `@${timing.kind} on ${where} has ${problem}${reason}`);
  };
  checkOptions(timing, refuse);
  const trigger =
    timing.kind === 'cron'
      ? cronTrigger(timing.expression, timing.options.timeZone, refuse)
      : intervalTrigger(timing.ms, refuse);
  triggers.set(timing, trigger);
  return trigger;
}

function checkOptions({ kind, options }: Timing, refuse: Refuse): void {
  const fix = `Give an object that has only ${OPTIONS[kind].join(' or ')}.`;
  if (typeof options !== 'object' || options === null) refuse(`the options ${inspect(options)}. ${fix}`);
  const stray = Object.keys(options).find((key) => !OPTIONS[kind].includes(key));
  if (stray !== undefined) refuse(`the unknown option \`${stray}\`. ${fix}`);
  if (options.overlap !== undefined && typeof options.overlap !== 'boolean') {
    refuse(`${inspect(options.overlap)} for \`overlap\`. Give true or false.`);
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
  try {
    if (timeZone !== undefined) new Intl.DateTimeFormat('en', { timeZone });
  } catch {
    refuse(`the unknown time zone ${inspect(timeZone)}. Give an IANA name, such as 'Europe/Berlin'.`);
  }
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
