import { injectable } from 'mortise';
import { HttpError, type HttpHandler, type HttpInterceptor, type RequestContext, Status } from 'mortise/rest';
import { isStorable } from './text.js';

/** Refuses text that the database cannot hold. It covers every route, so a new model cannot forget the rule. */
@injectable()
export class StorableTextInterceptor implements HttpInterceptor {
  intercept(next: HttpHandler, ctx: RequestContext): Promise<unknown> {
    for (const input of [ctx.pathParams, ctx.queryParams, ctx.body]) assertStorable(input, 'body');
    return next.handle();
  }
}

function assertStorable(value: unknown, name: string): void {
  if (typeof value === 'string') {
    if (isStorable(value)) return;
    throw new HttpError(Status.UNPROCESSABLE_ENTITY, `${name} must not contain a NUL or an unpaired surrogate`);
  }
  if (Array.isArray(value)) {
    for (const item of value) assertStorable(item, name);
  } else if (typeof value === 'object' && value !== null && !ArrayBuffer.isView(value)) {
    for (const [key, member] of Object.entries(value)) assertStorable(member, key);
  }
}
