import { and, eq } from 'drizzle-orm';
import { injectable } from 'mortise';
import { ArticleViews } from '../articles/article-views.js';
import type { Article } from '../articles/articles.models.js';
import { findArticle } from '../articles/find-article.js';
import { Database } from '../database/database.js';
import { favorites } from '../database/schema.js';

@injectable()
export class FavoritesService {
  constructor(
    private readonly database: Database,
    private readonly views: ArticleViews,
  ) {}

  async add(slug: string, userId: number): Promise<Article> {
    const articleId = await this.database.db.transaction(async (tx) => {
      const { id } = await findArticle(tx, slug, 'key share');
      await tx.insert(favorites).values({ userId, articleId: id }).onConflictDoNothing();
      return id;
    });
    return this.views.byId(articleId, userId);
  }

  async remove(slug: string, userId: number): Promise<Article> {
    const { db } = this.database;
    const { id } = await findArticle(db, slug);
    await db.delete(favorites).where(and(eq(favorites.userId, userId), eq(favorites.articleId, id)));
    return this.views.byId(id, userId);
  }
}
