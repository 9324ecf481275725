import type { AsyncContext } from '../async-context.js';
import type { ReportFailure, Warning } from '../errors.js';
import type { Task } from '../tasks.js';
import type { Provider } from './provider.js';
import type { OpenScope } from './scope.js';

/** What all the generations of one application share. It outlives them, so it must keep none of them alive. */
export interface Runtime {
  readonly hookTimeoutMs: number;
  readonly drainTimeoutMs: number;
  readonly strict: boolean;
  readonly dryRun: boolean;
  /** The providers of `Application` and `ModuleManager`. */
  readonly providers: Provider[];
  /** The scopes that have something to dispose, and have not finished closing. */
  readonly openScopes: Set<OpenScope>;
  readonly asyncContext: AsyncContext;
  readonly report: ReportFailure;
  readonly warn: (warning: Warning) => void;
  readonly dispose: (disposals: Iterable<Task>) => Promise<void>;
  /** Runs a disposal that came after its generation ended, so that nobody is waiting for it. */
  readonly disposeLate: (disposal: Task) => void;
}
