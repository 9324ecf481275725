import { type Class, MortiseError } from 'mortise';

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

type Methods = Map<string | symbol, readonly Timing[]>;

const declared = new WeakMap<object, Methods>();

/**
 * Runs a provider's method at the times that a cron expression matches. Its parameters are injected.
 *
 * @example
 * @cron('0 9 * * MON-FRI', { timeZone: 'Europe/Berlin' })
 * async send(mailer: Mailer): Promise<void> {}
 */
export function cron(expression: string, options: CronOptions = {}): MethodDecorator {
  return declare({ kind: 'cron', expression, options });
}

/**
 * Runs a provider's method every `ms` milliseconds, the first time `ms` after its module goes live.
 *
 * @example
 * @interval(30_000)
 * async poll(job: JobContext): Promise<void> {}
 */
export function interval(ms: number, options: JobOptions = {}): MethodDecorator {
  return declare({ kind: 'interval', ms, options });
}

function declare(timing: Timing): MethodDecorator {
  return (target, method, descriptor?: PropertyDescriptor) => {
    const isStatic = typeof target === 'function';
    if (isStatic || typeof descriptor?.value !== 'function') {
      const name = `${(isStatic ? target : target.constructor).name}.${String(method)}`;
      throw new MortiseError('MISPLACED_JOB', `${name} has @${timing.kind}. Put that on an instance method.`);
    }
    const methods: Methods = declared.get(target) ?? new Map<string | symbol, Timing[]>();
    declared.set(target, methods.set(method, [timing, ...(methods.get(method) ?? [])]));
  };
}

/** A class's scheduled methods, inherited ones included. A subclass that decorates one replaces its timings. */
export function scheduledMethods(type: Class): Methods {
  const methods: Methods = new Map();
  for (let owner = type.prototype as object | null; owner; owner = Reflect.getPrototypeOf(owner)) {
    for (const [method, timings] of declared.get(owner) ?? []) if (!methods.has(method)) methods.set(method, timings);
  }
  return methods;
}
