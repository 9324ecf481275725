import { type CanActivate, guard, HttpError, type RequestContext } from 'mortise/rest';

/** A browser sends a remembered password with any site's form, so the password alone does not show who is asking. */
@guard()
export class SameOriginGuard implements CanActivate {
  canActivate(ctx: RequestContext): boolean {
    if (ctx.method === 'GET' || ctx.method === 'HEAD' || !isFromElsewhere(ctx)) return true;
    throw new HttpError(403, 'This form was sent from another site. Use the admin page.');
  }
}

function isFromElsewhere({ headers, protocol }: RequestContext): boolean {
  const site = headers['sec-fetch-site'];
  if (site !== undefined) return site !== 'same-origin';
  // Over plain HTTP a browser may send only `Origin`. A client that sends neither, such as curl, is not a browser.
  return headers.origin !== undefined && headers.origin !== `${protocol}://${headers.host}`;
}
