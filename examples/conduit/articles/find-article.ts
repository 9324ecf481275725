import { eq } from 'drizzle-orm';
import type { LockStrength } from 'drizzle-orm/pg-core';
import { HttpError, Status } from 'mortise/rest';
import type { Database } from '../database/database.js';
import { articles } from '../database/schema.js';

/** The database, or a transaction on it. */
export type Queries = Pick<Database['db'], 'select' | 'insert' | 'delete'>;

/** The article with this slug, or a 404. In a transaction, a `lock` keeps it from being deleted before the commit. */
export async function findArticle(
  db: Queries,
  slug: string,
  lock?: LockStrength,
): Promise<{ id: number; title: string }> {
  const query = db.select({ id: articles.id, title: articles.title }).from(articles).where(eq(articles.slug, slug));
  const [row] = await (lock ? query.for(lock) : query);
  return row ?? noSuchArticle();
}

export function noSuchArticle(): never {
  throw new HttpError(Status.NOT_FOUND, 'There is no such article.');
}
