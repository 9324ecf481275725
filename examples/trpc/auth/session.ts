import { injectable } from 'mortise';
import { RequestContext } from 'mortise/http';

const USERS = new Map([['Bearer writer-token', 'writer']]);

/** Who is calling. There is one for each request. */
@injectable()
export class Session {
  readonly user: string | undefined;

  constructor(request: RequestContext) {
    this.user = USERS.get(request.headers.authorization ?? '');
  }
}
