import { restRootModule } from 'mortise/rest';
import { AdminModule } from './admin/admin.module.js';
import { HomeController } from './site/home.controller.js';
import { VisitCounter } from './site/visit-counter.js';

@restRootModule({
  imports: [{ id: 'admin', module: AdminModule, path: 'admin' }],
  controllers: [HomeController],
  providersPerApp: [VisitCounter],
})
export class AppModule {}
