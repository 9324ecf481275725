import { eq, type SQL } from 'drizzle-orm';
import { injectable } from 'mortise';
import { findArticle, type Queries } from '../articles/find-article.js';
import { Database } from '../database/database.js';
import { comments, users } from '../database/schema.js';
import { profileColumns } from '../profiles/profile-columns.js';
import type { Comment, NewComment } from './comments.models.js';

@injectable()
export class CommentsService {
  constructor(private readonly database: Database) {}

  async list(slug: string, viewerId: number | undefined): Promise<Comment[]> {
    const { db } = this.database;
    const article = await findArticle(db, slug);
    return selectComments(db, eq(comments.articleId, article.id), viewerId);
  }

  add(slug: string, { body }: NewComment, authorId: number): Promise<Comment> {
    return this.database.db.transaction(async (tx) => {
      const { id: articleId } = await findArticle(tx, slug, 'key share');
      const [row] = await tx.insert(comments).values({ articleId, authorId, body }).returning({ id: comments.id });
      const [comment] = await selectComments(tx, eq(comments.id, row!.id), authorId);
      return comment!;
    });
  }

  async remove(id: number): Promise<void> {
    await this.database.db.delete(comments).where(eq(comments.id, id));
  }
}

function selectComments(db: Queries, filter: SQL, viewerId: number | undefined): Promise<Comment[]> {
  const { id, createdAt, updatedAt, body } = comments;
  return db
    .select({ id, createdAt, updatedAt, body, author: profileColumns(viewerId) })
    .from(comments)
    .innerJoin(users, eq(users.id, comments.authorId))
    .where(filter)
    .orderBy(id);
}
