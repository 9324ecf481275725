import { inject } from 'mortise';
import { JwtGuard } from 'mortise/jwt';
import { oasRoute } from 'mortise/openapi';
import { controller, PATH_PARAMS } from 'mortise/rest';
import { operation } from '../api/operation.js';
import { ArticlePath, ArticleResponse } from '../articles/articles.models.js';
import { Viewer } from '../auth/viewer.js';
import { FavoritesService } from './favorites.service.js';

const onArticle = operation(401, 404).setRequiredParams('path', ArticlePath, 'slug').getResponse(ArticleResponse);

@controller({ isSingleton: true })
export class FavoritesController {
  constructor(private readonly favorites: FavoritesService) {}

  @oasRoute('POST', '', [JwtGuard], { operationId: 'CreateArticleFavorite', summary: 'Add a favorite', ...onArticle })
  async add(@inject(PATH_PARAMS) { slug }: ArticlePath, viewer: Viewer): Promise<ArticleResponse> {
    return { article: await this.favorites.add(slug, viewer.userId) };
  }

  @oasRoute('DELETE', '', [JwtGuard], { operationId: 'DeleteArticleFavorite', summary: 'Remove one', ...onArticle })
  async remove(@inject(PATH_PARAMS) { slug }: ArticlePath, viewer: Viewer): Promise<ArticleResponse> {
    return { article: await this.favorites.remove(slug, viewer.userId) };
  }
}
