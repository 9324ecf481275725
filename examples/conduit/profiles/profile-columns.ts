import { and, eq, type SQL, sql } from 'drizzle-orm';
import { follows, users } from '../database/schema.js';

type ProfileColumns = Pick<typeof users, 'username'> & {
  bio: SQL<string>;
  image: SQL<string>;
  following: SQL<boolean>;
};

/** What to select for a `Profile` as this viewer sees it, in any query that has `users`. */
export function profileColumns(viewerId: number | undefined): ProfileColumns {
  const isFollowed =
    viewerId === undefined ? sql`false` : and(eq(follows.followerId, viewerId), eq(follows.followeeId, users.id));
  return {
    username: users.username,
    bio: sql<string>`coalesce(${users.bio}, '')`,
    image: sql<string>`coalesce(${users.image}, '')`,
    following: sql<boolean>`exists (select from ${follows} where ${isFollowed})`,
  };
}
