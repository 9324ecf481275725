import { Logger, Providers } from 'mortise/logger';
import { restRootModule } from 'mortise/rest';
import { BillingModule } from './billing.module.js';
import { HelloController } from './hello.controller.js';
import { LogLevelController } from './log-level.controller.js';
import { SearchModule } from './search.module.js';
import { WinstonFactory } from './winston.factory.js';

@restRootModule({
  imports: [
    { module: BillingModule, path: 'billing' },
    { module: SearchModule, path: 'search' },
  ],
  providersPerApp: new Providers()
    .useLogConfig({ level: 'info' })
    .useFactory(Logger, [WinstonFactory, WinstonFactory.prototype.create]),
  controllers: [HelloController, LogLevelController],
})
export class AppModule {}
