import { restModule } from 'mortise/rest';
import { CurrentPost } from './current-post.js';
import { PostsService } from './posts.service.js';

/** Apart from `PostsModule`, so that the comments under it can import these too. */
@restModule({ providersPerMod: [PostsService], providersPerReq: [CurrentPost], exports: [PostsService, CurrentPost] })
export class PostsDataModule {}
