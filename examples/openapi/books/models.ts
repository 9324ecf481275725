import { forwardRef } from 'mortise';
import { property, REQUIRED } from 'mortise/openapi';
import { z } from 'zod';

export enum Genre {
  Fiction = 'fiction',
  History = 'history',
  Science = 'science',
}

export enum Condition {
  Worn = 1,
  Good,
  New,
}

export class Author {
  @property({ [REQUIRED]: true, minLength: 1, example: 'Mary Shelley' })
  name!: string;
}

class Stored {
  @property({ type: 'integer', minimum: 1, readOnly: true })
  id!: number;

  @property({ readOnly: true })
  addedAt!: Date;
}

export class Book extends Stored {
  @property({ [REQUIRED]: true, minLength: 1, maxLength: 200, example: 'The Last Man' })
  title!: string;

  @property({}, { enum: Genre })
  genre?: Genre;

  @property({}, { enum: Condition })
  condition?: Condition;

  @property({ type: ['integer', 'null'], example: 1826 })
  year?: number | null;

  @property({}, { array: Author })
  authors?: Author[];

  @property({ maxItems: 10 }, { array: String })
  tags?: string[];

  @property({ description: 'Where the copies stand, by name or number.' }, { array: [String, Number] })
  shelves?: (string | number)[];

  @property({ description: 'The chapters of each volume.' }, { array: [[String]] })
  chapters?: string[][];

  @property({ example: [] }, { array: forwardRef(() => Book) })
  sequels?: Book[];
}

export class BookList {
  @property({ [REQUIRED]: true }, { array: Book })
  books!: Book[];
}

export class BookSearch {
  @property({ type: 'integer', minimum: 1, maximum: 100, default: 20 })
  limit!: number;

  @property({}, { array: String })
  tags?: string[];

  @property({}, { enum: Genre })
  genre?: Genre;
}

export class BookPath {
  @property({ type: 'integer', minimum: 1, example: 1 })
  id!: number;
}

export class CoverUpload {
  @property({ [REQUIRED]: true, type: 'string', format: 'binary' })
  image!: File;

  @property({ default: false })
  back!: boolean;
}

export class Cover {
  @property({ [REQUIRED]: true })
  name!: string;

  @property({ [REQUIRED]: true, type: 'integer' })
  bytes!: number;

  @property({ [REQUIRED]: true })
  back!: boolean;
}

export const Review = z
  .object({ stars: z.int().min(1).max(5), text: z.string().trim().max(500).default('') })
  .refine(({ stars, text }) => stars > 1 || text !== '', { path: ['text'], error: 'Say why it gets one star.' });
export type Review = z.output<typeof Review>;
