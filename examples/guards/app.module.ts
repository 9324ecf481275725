import { restRootModule } from 'mortise/rest';
import { AdminModule } from './admin.module.js';
import { ArticlesController } from './articles.controller.js';
import { AuthModule } from './auth/auth.module.js';
import { requirePermissions } from './auth/permissions.guard.js';

@restRootModule({
  imports: [AuthModule, { module: AdminModule, path: 'admin', guards: [requirePermissions('admin')] }],
  controllers: [ArticlesController],
})
export class AppModule {}
