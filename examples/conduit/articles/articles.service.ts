import { eq, sql } from 'drizzle-orm';
import { injectable } from 'mortise';
import { Logger } from 'mortise/logger';
import { Database } from '../database/database.js';
import { articles, articleTags } from '../database/schema.js';
import type { NewArticle, UpdateArticle } from './articles.models.js';
import { findArticle, noSuchArticle, type Queries } from './find-article.js';
import { newSlug } from './slug.js';

/** Writes articles. `ArticleViews` reads them. */
@injectable()
export class ArticlesService {
  constructor(
    private readonly database: Database,
    private readonly logger: Logger,
  ) {}

  /** Gives the new article's id. */
  async create({ title, description, body, tagList = [] }: NewArticle, authorId: number): Promise<number> {
    const slug = newSlug(title);
    const id = await this.database.db.transaction(async (tx) => {
      const [row] = await tx
        .insert(articles)
        .values({ slug, title, description, body, authorId })
        .returning({ id: articles.id });
      await addTags(tx, row!.id, tagList);
      return row!.id;
    });
    this.logger.log('info', 'An article was published', { slug, authorId });
    return id;
  }

  /** Gives the article's id, since a new title brings a new slug. */
  update(slug: string, { title, description, body, tagList }: UpdateArticle): Promise<number> {
    return this.database.db.transaction(async (tx) => {
      const { id, title: oldTitle } = await findArticle(tx, slug, 'update');
      const isRenamed = title !== undefined && title !== oldTitle;
      await tx
        .update(articles)
        .set({ slug: isRenamed ? newSlug(title) : slug, title, description, body, updatedAt: sql`now()` })
        .where(eq(articles.id, id));
      if (tagList) {
        await tx.delete(articleTags).where(eq(articleTags.articleId, id));
        await addTags(tx, id, tagList);
      }
      return id;
    });
  }

  /** Its tags, favorites and comments go with it, by their foreign keys. */
  async remove(slug: string): Promise<void> {
    const removed = await this.database.db
      .delete(articles)
      .where(eq(articles.slug, slug))
      .returning({ id: articles.id });
    if (removed.length === 0) noSuchArticle();
    this.logger.log('info', 'An article was deleted', { slug });
  }
}

async function addTags(tx: Queries, articleId: number, tagList: string[]): Promise<void> {
  const tags = new Set(tagList.map((tag) => tag.trim()).filter(Boolean));
  if (tags.size > 0) await tx.insert(articleTags).values([...tags].map((tag) => ({ articleId, tag })));
}
