import { Logger, PinoLogger } from 'mortise/logger';
import { controller, RequestContext, restModule, route } from 'mortise/rest';
import { pino } from 'pino';

@controller()
class SearchController {
  @route('GET')
  search(ctx: RequestContext, logger: Logger): string[] {
    logger.log('info', { query: ctx.queryParams.q }, 'Searching');
    return [];
  }
}

@restModule({
  // Through `process.stdout`, as winston writes, so that the lines of the two keep their order.
  providersPerMod: [{ token: Logger, useFactory: (): Logger => new PinoLogger(pino(process.stdout)) }],
  controllers: [SearchController],
})
export class SearchModule {}
