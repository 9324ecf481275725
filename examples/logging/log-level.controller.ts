import { inject } from 'mortise';
import { Logger, type LogLevel } from 'mortise/logger';
import { controller, HttpError, PATH_PARAMS, route, Status } from 'mortise/rest';
import { requirePermissions } from './permissions.guard.js';
import { isLogLevel } from './winston.factory.js';

@controller()
export class LogLevelController {
  constructor(private readonly logger: Logger) {}

  @route('GET', 'log-level', [requirePermissions('logs:read')])
  read(): { level: LogLevel } {
    return { level: this.logger.getLevel() };
  }

  @route('PUT', 'log-level/:level', [requirePermissions('logs:configure')])
  change(@inject(PATH_PARAMS) { level }: { level: string }): { level: LogLevel } {
    if (!isLogLevel(level)) throw new HttpError(Status.BAD_REQUEST, `"${level}" is not a log level.`);
    this.logger.setLevel(level);
    return this.read();
  }
}
