import { and, eq } from 'drizzle-orm';
import {
  type CanActivate,
  createHelperForGuardWithParams,
  guard,
  HttpError,
  type RequestContext,
  Status,
} from 'mortise/rest';
import { parseId } from '../api/id.js';
import { isStorable } from '../api/text.js';
import { Database } from '../database/database.js';
import { articles, comments } from '../database/schema.js';
import { Viewer } from './viewer.js';

type Resource = 'article' | 'comment';

/** Lets through only the author of what the path names. List it after `JwtGuard`. */
@guard()
export class AuthorGuard implements CanActivate {
  constructor(
    private readonly viewer: Viewer,
    private readonly database: Database,
  ) {}

  async canActivate(ctx: RequestContext, [resource]: [Resource]): Promise<boolean> {
    const [row] = await this.find(resource, ctx.pathParams);
    if (!row) throw new HttpError(Status.NOT_FOUND, `There is no such ${resource}.`);
    if (row.authorId === this.viewer.userId) return true;
    throw new HttpError(Status.FORBIDDEN, `Only its author may change this ${resource}.`);
  }

  /** Guards run before validation, so the parameters are still whatever the client sent. */
  private async find(resource: Resource, params: { slug?: string; id?: string }): Promise<{ authorId: number }[]> {
    const { db } = this.database;
    if (params.slug === undefined || !isStorable(params.slug)) return [];
    const hasSlug = eq(articles.slug, params.slug);
    if (resource === 'article') return db.select({ authorId: articles.authorId }).from(articles).where(hasSlug);

    const id = parseId(params.id);
    if (id === undefined) return [];
    return db
      .select({ authorId: comments.authorId })
      .from(comments)
      .innerJoin(articles, eq(articles.id, comments.articleId))
      .where(and(hasSlug, eq(comments.id, id)));
  }
}

/** A guard with its parameter: `[JwtGuard, authorOf('comment')]`. */
export const authorOf = createHelperForGuardWithParams<Resource>(AuthorGuard);
