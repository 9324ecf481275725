import { injectable } from 'mortise';
import { Logger } from 'mortise/logger';
import { type HttpHandler, type HttpInterceptor, RequestContext } from 'mortise/rest';

@injectable()
export class TimingInterceptor implements HttpInterceptor {
  constructor(private readonly logger: Logger) {}

  async intercept(next: HttpHandler, ctx: RequestContext): Promise<unknown> {
    const startedAt = performance.now();
    try {
      return await next.handle();
    } finally {
      this.logger.log('info', `${ctx.method} ${ctx.rawPath} took ${(performance.now() - startedAt).toFixed(1)} ms`);
    }
  }
}
