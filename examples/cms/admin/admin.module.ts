import { restModule } from 'mortise/rest';
import { AdminPassword } from './admin-password.js';
import { AdminController } from './admin.controller.js';
import { PasswordGuard } from './password.guard.js';
import { SameOriginGuard } from './same-origin.guard.js';

@restModule({
  // They also cover whatever a plug-in mounts under this module.
  guards: [SameOriginGuard, PasswordGuard],
  controllers: [AdminController],
  providersPerMod: [AdminPassword],
})
export class AdminModule {}
