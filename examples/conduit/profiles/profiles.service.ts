import { and, eq } from 'drizzle-orm';
import { injectable } from 'mortise';
import { HttpError, Status } from 'mortise/rest';
import { Database } from '../database/database.js';
import { follows, users } from '../database/schema.js';
import { hasUsername } from '../users/has-username.js';
import { profileColumns } from './profile-columns.js';
import type { Profile } from './profiles.models.js';

@injectable()
export class ProfilesService {
  constructor(private readonly database: Database) {}

  async get(username: string, viewerId: number | undefined): Promise<Profile> {
    return (await this.find(username, viewerId)).profile;
  }

  async follow(username: string, followerId: number): Promise<Profile> {
    const { id, profile } = await this.find(username, followerId);
    if (id === followerId) throw new HttpError(Status.UNPROCESSABLE_ENTITY, 'You cannot follow yourself.');
    await this.database.db.insert(follows).values({ followerId, followeeId: id }).onConflictDoNothing();
    return { ...profile, following: true };
  }

  async unfollow(username: string, followerId: number): Promise<Profile> {
    const { id, profile } = await this.find(username, followerId);
    await this.database.db.delete(follows).where(and(eq(follows.followerId, followerId), eq(follows.followeeId, id)));
    return { ...profile, following: false };
  }

  private async find(username: string, viewerId: number | undefined): Promise<{ id: number; profile: Profile }> {
    const [row] = await this.database.db
      .select({ id: users.id, profile: profileColumns(viewerId) })
      .from(users)
      .where(hasUsername(username));
    if (!row) throw new HttpError(Status.NOT_FOUND, 'There is no such user.');
    return row;
  }
}
