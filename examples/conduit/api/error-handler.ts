import { injectable } from 'mortise';
import { HttpError, HttpErrorHandler, type RequestContext, Status } from 'mortise/rest';
import type { ValidationFault } from 'mortise/validation';
import { isUnavailable } from '../database/errors.js';
import type { ErrorResponse } from './operation.js';
import { inPlainWords } from './text.js';

/** Answers every failure in RealWorld's format. The framework logs the unexpected ones afterwards. */
@injectable()
export class ConduitErrorHandler extends HttpErrorHandler {
  override handleError(error: unknown, ctx: RequestContext): ErrorResponse {
    if (error instanceof HttpError) return { errors: { body: messagesOf(error) } };
    if (isUnavailable(error)) {
      ctx.res.setStatus(Status.SERVICE_UNAVAILABLE).setHeader('retry-after', '1');
      return { errors: { body: ['The database is unavailable. Try again shortly.'] } };
    }
    return { errors: { body: [`Something went wrong. The log has it under ${ctx.requestId}.`] } };
  }
}

function messagesOf(error: HttpError): string[] {
  const faults = error.extensions.errors as ValidationFault[] | undefined;
  if (!faults) return [error.message];
  return faults.map(
    (fault) => `${fault.pointer.slice(1).replaceAll('/', '.') || fault.in} ${inPlainWords(fault.message)}`,
  );
}
