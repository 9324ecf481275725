import { restModule } from 'mortise/rest';
import { CommentsModule } from '../comments/comments.module.js';
import { FavoritesModule } from '../favorites/favorites.module.js';
import { ArticleViewsModule } from './article-views.module.js';
import { ArticlesController } from './articles.controller.js';
import { ArticlesService } from './articles.service.js';

@restModule({
  imports: [
    ArticleViewsModule,
    { module: CommentsModule, path: ':slug/comments' },
    { module: FavoritesModule, path: ':slug/favorite' },
  ],
  controllers: [ArticlesController],
  providersPerMod: [ArticlesService],
  extensionsMeta: { oasOptions: { tags: ['Articles'] } },
})
export class ArticlesModule {}
