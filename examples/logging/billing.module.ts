import { Logger, Providers } from 'mortise/logger';
import { controller, restModule, route } from 'mortise/rest';
import { WinstonFactory } from './winston.factory.js';

@controller()
class BillingController {
  @route('GET')
  balance(logger: Logger): { balance: number } {
    logger.log('trace', 'Reading the balance');
    return { balance: 0 };
  }
}

@restModule({
  // A level of its own takes a logger of its own: the application's is built from the application's config.
  providersPerMod: new Providers()
    .useLogConfig({ level: 'trace' })
    .useFactory(Logger, [WinstonFactory, WinstonFactory.prototype.create]),
  controllers: [BillingController],
})
export class BillingModule {}
