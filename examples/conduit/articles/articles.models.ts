import { property, REQUIRED } from 'mortise/openapi';
import { MAX_ID } from '../api/id.js';
import { NOT_BLANK } from '../api/text.js';
import { Profile } from '../profiles/profiles.models.js';

const TITLE = { ...NOT_BLANK, maxLength: 300, examples: ['Cutting a mortise'] };
const DESCRIPTION = { maxLength: 1000, examples: ['With a chisel'] };
const BODY = { ...NOT_BLANK, examples: ['Mark it out first.'] };
const TAGS = { maxItems: 50, items: { type: 'string', maxLength: 64 } } as const;

export class ArticlePath {
  @property() slug!: string;
}

export class Page {
  @property({ type: 'integer', minimum: 1, maximum: 100, default: 20 }) limit!: number;
  @property({ type: 'integer', minimum: 0, maximum: MAX_ID, default: 0 }) offset!: number;
}

export class ArticleSearch extends Page {
  @property() tag?: string;
  @property({ description: 'The username of the author.' }) author?: string;
  @property({ description: 'The username of someone who has it as a favorite.' }) favorited?: string;
}

/** An article in a list, which leaves out the body. */
export class ArticlePreview {
  @property({ [REQUIRED]: true }) slug!: string;
  @property({ [REQUIRED]: true }) title!: string;
  @property({ [REQUIRED]: true }) description!: string;
  @property({ [REQUIRED]: true }, { array: String }) tagList!: string[];
  @property({ [REQUIRED]: true }) createdAt!: Date;
  @property({ [REQUIRED]: true }) updatedAt!: Date;
  @property({ [REQUIRED]: true }) favorited!: boolean;
  @property({ [REQUIRED]: true, type: 'integer' }) favoritesCount!: number;
  @property({ [REQUIRED]: true }) author!: Profile;
}

export class Article extends ArticlePreview {
  @property({ [REQUIRED]: true }) body!: string;
}

export class NewArticle {
  @property({ [REQUIRED]: true, ...TITLE }) title!: string;
  @property({ [REQUIRED]: true, ...DESCRIPTION }) description!: string;
  @property({ [REQUIRED]: true, ...BODY }) body!: string;
  @property(TAGS) tagList?: string[];
}

export class UpdateArticle {
  @property(TITLE) title?: string;
  @property(DESCRIPTION) description?: string;
  @property(BODY) body?: string;
  @property(TAGS) tagList?: string[];
}

export class NewArticleRequest {
  @property({ [REQUIRED]: true }) article!: NewArticle;
}

export class UpdateArticleRequest {
  @property({ [REQUIRED]: true }) article!: UpdateArticle;
}

export class ArticleResponse {
  @property({ [REQUIRED]: true }) article!: Article;
}

export class ArticlesResponse {
  @property({ [REQUIRED]: true }, { array: ArticlePreview }) articles!: ArticlePreview[];
  @property({ [REQUIRED]: true, type: 'integer' }) articlesCount!: number;
}
