import { type DualMethodDecorator, Feature, MortiseError } from 'mortise';
import { DecoratorStore } from 'mortise/kit';

/** What `@interval` and `@cron` both take. */
export interface JobOptions {
  /** Starts a run even while an earlier one is going. By default that turn is skipped. */
  readonly overlap?: boolean;
}

/** What `@cron` takes besides the expression. */
export interface CronOptions extends JobOptions {
  /** An IANA name, such as `Europe/Berlin`. Default: the process's zone. */
  readonly timeZone?: string;
}

/** A decorator's arguments, unchecked: the extension checks them, since it can name the module too. */
export type Timing =
  | { readonly kind: 'cron'; readonly expression: string; readonly options: CronOptions }
  | { readonly kind: 'interval'; readonly ms: number; readonly options: JobOptions };

const UNCLAIMED = {
  owner: 'ScheduleModule',
  fix: 'Import ScheduleModule, and keep the method on a class provider at App, Mod or Job.',
};

/** The kernel warns of each use of these that `ScheduleExtension` does not claim. */
export const FEATURES = { cron: new Feature('@cron()', UNCLAIMED), interval: new Feature('@interval()', UNCLAIMED) };

/** The timings on each method. A subclass that decorates an inherited method replaces that method's timings. */
export const TIMINGS = new DecoratorStore<Timing>('@cron() or @interval()', { inheritance: 'replace' });

/**
 * Runs a provider's method at the times that a cron expression matches. Its parameters are injected.
 *
 * @example
 * @cron('0 9 * * MON-FRI', { timeZone: 'Europe/Berlin' })
 * async send(mailer: Mailer): Promise<void> {}
 */
export function cron(expression: string, options: CronOptions = {}): DualMethodDecorator {
  return declare({ kind: 'cron', expression, options });
}

/**
 * Runs a provider's method every `ms` milliseconds, the first time `ms` after its module goes live.
 *
 * @example
 * @interval(30_000)
 * async poll(job: JobContext): Promise<void> {}
 */
export function interval(ms: number, options: JobOptions = {}): DualMethodDecorator {
  return declare({ kind: 'interval', ms, options });
}

function declare(timing: Timing): DualMethodDecorator {
  return TIMINGS.decoratorFrom(({ kind, isStatic, name, type, member }) => {
    if (kind !== 'method' || isStatic) {
      throw new MortiseError('MISPLACED_JOB', `${name} has @${timing.kind}. Put that on an instance method.`);
    }
    FEATURES[timing.kind].mark(type, member);
    return timing;
  });
}
