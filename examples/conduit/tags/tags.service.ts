import { count, desc } from 'drizzle-orm';
import { injectable } from 'mortise';
import { Database } from '../database/database.js';
import { articleTags } from '../database/schema.js';

@injectable()
export class TagsService {
  constructor(private readonly database: Database) {}

  async list(): Promise<string[]> {
    const { tag } = articleTags;
    const rows = await this.database.db.select({ tag }).from(articleTags).groupBy(tag).orderBy(desc(count()), tag);
    return rows.map((row) => row.tag);
  }
}
