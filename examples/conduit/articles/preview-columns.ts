import { eq, type SQL, sql } from 'drizzle-orm';
import { articles, articleTags, favorites } from '../database/schema.js';
import { profileColumns } from '../profiles/profile-columns.js';

type PreviewColumns = Pick<typeof articles, 'slug' | 'title' | 'description' | 'createdAt' | 'updatedAt'> & {
  tagList: SQL<string[]>;
  favorited: SQL<boolean>;
  favoritesCount: SQL<number>;
  author: ReturnType<typeof profileColumns>;
};

/** What to select for an `ArticlePreview` as this viewer sees it, from `articles` joined to their authors. */
export function previewColumns(viewerId: number | undefined): PreviewColumns {
  const { slug, title, description, createdAt, updatedAt } = articles;
  const itsTags = sql`${articleTags} where ${eq(articleTags.articleId, articles.id)}`;
  const itsFavorites = sql`${favorites} where ${eq(favorites.articleId, articles.id)}`;
  const isViewers = viewerId === undefined ? sql`false` : eq(favorites.userId, viewerId);
  return {
    slug,
    title,
    description,
    tagList: sql<string[]>`to_json(array(select ${articleTags.tag} from ${itsTags} order by 1))`,
    createdAt,
    updatedAt,
    // Not `exists`, which PostgreSQL may answer by reading all of the viewer's favorites.
    favorited: sql<boolean>`(select count(*) > 0 from ${itsFavorites} and ${isViewers})`,
    favoritesCount: sql<number>`(select count(*)::integer from ${itsFavorites})`,
    author: profileColumns(viewerId),
  };
}
