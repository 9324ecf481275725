import { restModule } from 'mortise/rest';
import { PostsDataModule } from '../posts/posts-data.module.js';
import { CommentsController } from './comments.controller.js';
import { CommentsService } from './comments.service.js';

@restModule({ imports: [PostsDataModule], providersPerMod: [CommentsService], controllers: [CommentsController] })
export class CommentsModule {}
