import { restModule } from 'mortise/rest';
import { ProfilesController } from './profiles.controller.js';
import { ProfilesService } from './profiles.service.js';

@restModule({
  controllers: [ProfilesController],
  providersPerMod: [ProfilesService],
  extensionsMeta: { oasOptions: { tags: ['Profile'] } },
})
export class ProfilesModule {}
