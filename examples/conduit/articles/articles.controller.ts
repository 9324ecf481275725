import { inject } from 'mortise';
import { JwtGuard, OptionalJwtGuard } from 'mortise/jwt';
import { oasRoute } from 'mortise/openapi';
import { controller, HTTP_BODY, PATH_PARAMS, QUERY_PARAMS, Res, Status } from 'mortise/rest';
import { operation } from '../api/operation.js';
import { authorOf } from '../auth/author.guard.js';
import { Viewer } from '../auth/viewer.js';
import { ArticleViews } from './article-views.js';
import {
  ArticlePath,
  ArticleResponse,
  ArticleSearch,
  ArticlesResponse,
  NewArticleRequest,
  Page,
  UpdateArticleRequest,
} from './articles.models.js';
import { ArticlesService } from './articles.service.js';

@controller({ isSingleton: true })
export class ArticlesController {
  constructor(
    private readonly articles: ArticlesService,
    private readonly views: ArticleViews,
  ) {}

  @oasRoute('GET', '', [OptionalJwtGuard], {
    operationId: 'GetArticles',
    summary: 'List articles, newest first',
    ...operation(401)
      .setOptionalParams('query', ArticleSearch, 'tag', 'author', 'favorited', 'offset', 'limit')
      .getResponse(ArticlesResponse),
  })
  search(@inject(QUERY_PARAMS) search: ArticleSearch, viewer: Viewer): Promise<ArticlesResponse> {
    return this.views.search(search, viewer.id);
  }

  @oasRoute('GET', 'feed', [JwtGuard], {
    operationId: 'GetArticlesFeed',
    summary: 'List articles by the people you follow',
    ...operation(401).setOptionalParams('query', Page, 'offset', 'limit').getResponse(ArticlesResponse),
  })
  feed(@inject(QUERY_PARAMS) page: Page, viewer: Viewer): Promise<ArticlesResponse> {
    return this.views.feed(page, viewer.userId);
  }

  @oasRoute('GET', ':slug', [OptionalJwtGuard], {
    operationId: 'GetArticle',
    summary: 'Read an article',
    ...operation(401, 404).setRequiredParams('path', ArticlePath, 'slug').getResponse(ArticleResponse),
  })
  async read(@inject(PATH_PARAMS) { slug }: ArticlePath, viewer: Viewer): Promise<ArticleResponse> {
    return { article: await this.views.bySlug(slug, viewer.id) };
  }

  @oasRoute('POST', '', [JwtGuard], {
    operationId: 'CreateArticle',
    summary: 'Publish an article',
    ...operation(401).setRequestBody(NewArticleRequest).getResponse(ArticleResponse, 'The article.', Status.CREATED),
  })
  async create(@inject(HTTP_BODY) { article }: NewArticleRequest, viewer: Viewer, res: Res): Promise<ArticleResponse> {
    const id = await this.articles.create(article, viewer.userId);
    res.setStatus(Status.CREATED);
    return { article: await this.views.byId(id, viewer.userId) };
  }

  @oasRoute('PUT', ':slug', [JwtGuard, authorOf('article')], {
    operationId: 'UpdateArticle',
    summary: 'Change your article',
    ...operation(401, 403, 404)
      .setRequiredParams('path', ArticlePath, 'slug')
      .setRequestBody(UpdateArticleRequest)
      .getResponse(ArticleResponse),
  })
  async update(
    @inject(PATH_PARAMS) { slug }: ArticlePath,
    @inject(HTTP_BODY) { article }: UpdateArticleRequest,
    viewer: Viewer,
  ): Promise<ArticleResponse> {
    const id = await this.articles.update(slug, article);
    return { article: await this.views.byId(id, viewer.userId) };
  }

  @oasRoute('DELETE', ':slug', [JwtGuard, authorOf('article')], {
    operationId: 'DeleteArticle',
    summary: 'Delete your article',
    ...operation(401, 403, 404).setRequiredParams('path', ArticlePath, 'slug').getNoContentResponse(),
  })
  remove(@inject(PATH_PARAMS) { slug }: ArticlePath): Promise<void> {
    return this.articles.remove(slug);
  }
}
