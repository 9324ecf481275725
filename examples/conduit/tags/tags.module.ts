import { restModule } from 'mortise/rest';
import { TagsController } from './tags.controller.js';
import { TagsService } from './tags.service.js';

@restModule({
  controllers: [TagsController],
  providersPerMod: [TagsService],
  extensionsMeta: { oasOptions: { tags: ['Tags'] } },
})
export class TagsModule {}
