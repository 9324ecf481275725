import { restModule } from 'mortise/rest';
import { ArticleViewsModule } from '../articles/article-views.module.js';
import { FavoritesController } from './favorites.controller.js';
import { FavoritesService } from './favorites.service.js';

@restModule({
  imports: [ArticleViewsModule],
  controllers: [FavoritesController],
  providersPerMod: [FavoritesService],
  extensionsMeta: { oasOptions: { tags: ['Favorites'] } },
})
export class FavoritesModule {}
