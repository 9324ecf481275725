import { restModule } from 'mortise/rest';
import { CommentsController } from './comments.controller.js';
import { CommentsService } from './comments.service.js';

@restModule({
  controllers: [CommentsController],
  providersPerMod: [CommentsService],
  extensionsMeta: { oasOptions: { tags: ['Comments'] } },
})
export class CommentsModule {}
