import { restModule } from 'mortise/rest';
import { UsersController } from './users.controller.js';
import { UsersService } from './users.service.js';

@restModule({
  controllers: [UsersController],
  providersPerMod: [UsersService],
  extensionsMeta: { oasOptions: { tags: ['User and Authentication'] } },
})
export class UsersModule {}
