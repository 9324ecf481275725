import { and, desc, eq, inArray, type SQL, sql } from 'drizzle-orm';
import { injectable } from 'mortise';
import { Database } from '../database/database.js';
import { articles, articleTags, favorites, follows, users } from '../database/schema.js';
import { hasUsername } from '../users/has-username.js';
import type { Article, ArticleSearch, ArticlesResponse, Page } from './articles.models.js';
import { noSuchArticle } from './find-article.js';
import { previewColumns } from './preview-columns.js';

const NEWEST_FIRST = desc(articles.id);

/** Reads articles as one viewer sees them. */
@injectable()
export class ArticleViews {
  constructor(private readonly database: Database) {}

  bySlug(slug: string, viewerId: number | undefined): Promise<Article> {
    return this.one(eq(articles.slug, slug), viewerId);
  }

  byId(id: number, viewerId: number): Promise<Article> {
    return this.one(eq(articles.id, id), viewerId);
  }

  async search(
    { tag, author, favorited, ...page }: ArticleSearch,
    viewerId: number | undefined,
  ): Promise<ArticlesResponse> {
    const { db } = this.database;
    const idOf = (name: string): SQL => sql`(select ${users.id} from ${users} where ${hasUsername(name)})`;
    const filters: SQL[] = [];
    if (author) filters.push(eq(articles.authorId, idOf(author)));
    if (tag) {
      const tagged = db.select({ id: articleTags.articleId }).from(articleTags).where(eq(articleTags.tag, tag));
      filters.push(inArray(articles.id, tagged));
    }
    if (favorited) {
      const liked = db
        .select({ id: favorites.articleId })
        .from(favorites)
        .where(eq(favorites.userId, idOf(favorited)));
      filters.push(inArray(articles.id, liked));
    }
    const filter = and(...filters);
    const ids = db.select({ id: articles.id }).from(articles).where(filter).orderBy(NEWEST_FIRST);
    return this.list(await ids.limit(page.limit).offset(page.offset), filter, viewerId);
  }

  async feed({ limit, offset }: Page, viewerId: number): Promise<ArticlesResponse> {
    const { db } = this.database;
    const isViewers = eq(follows.followerId, viewerId);
    // Each author's newest, merged. With a plain filter, a feed of quiet authors would walk back through every article.
    const newest = db
      .select({ id: articles.id })
      .from(articles)
      .where(eq(articles.authorId, follows.followeeId))
      .orderBy(NEWEST_FIRST)
      .limit(offset + limit)
      .as('newest');
    const ids = db.select({ id: newest.id }).from(follows).crossJoinLateral(newest).where(isViewers);
    const page = await ids.orderBy(desc(newest.id)).limit(limit).offset(offset);
    const followed = db.select({ id: follows.followeeId }).from(follows).where(isViewers);
    return this.list(page, inArray(articles.authorId, followed), viewerId);
  }

  /** Two more queries, whatever the page's size. Its ids come first, so that no detail is worked out for a skipped row. */
  private async list(page: { id: number }[], filter: SQL | undefined, viewerId?: number): Promise<ArticlesResponse> {
    const { db } = this.database;
    const ids = page.map(({ id }) => id);
    const previews = await db
      .select(previewColumns(viewerId))
      .from(articles)
      .innerJoin(users, eq(users.id, articles.authorId))
      .where(inArray(articles.id, ids))
      .orderBy(NEWEST_FIRST);
    return { articles: previews, articlesCount: await db.$count(articles, filter) };
  }

  private async one(filter: SQL, viewerId: number | undefined): Promise<Article> {
    const [row] = await this.database.db
      .select({ ...previewColumns(viewerId), body: articles.body })
      .from(articles)
      .innerJoin(users, eq(users.id, articles.authorId))
      .where(filter);
    return row ?? noSuchArticle();
  }
}
