import { injectable } from 'mortise';
import { HttpError, Status } from 'mortise/rest';
import { type Book, type BookSearch, Genre } from './models.js';

@injectable()
export class Catalogue {
  readonly #books = new Map<number, Book>();
  #lastId = 0;

  constructor() {
    this.add({ title: 'Frankenstein', genre: Genre.Fiction, year: 1818, tags: ['gothic'] });
    this.add({ title: 'On the Origin of Species', genre: Genre.Science, year: 1859, tags: ['biology'] });
  }

  search({ limit, genre, tags = [] }: BookSearch): Book[] {
    return [...this.#books.values()]
      .filter((book) => (genre === undefined || book.genre === genre) && tags.every((tag) => book.tags?.includes(tag)))
      .slice(0, limit);
  }

  get(id: number): Book {
    const book = this.#books.get(id);
    if (!book) throw new HttpError(Status.NOT_FOUND, `There is no book ${id}.`);
    return book;
  }

  add(details: Omit<Book, 'id' | 'addedAt'>): Book {
    const book = { ...details, id: ++this.#lastId, addedAt: new Date() };
    this.#books.set(book.id, book);
    return book;
  }

  remove(id: number): void {
    this.#books.delete(this.get(id).id);
  }
}
