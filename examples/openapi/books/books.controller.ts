import { inject } from 'mortise';
import { Content, getContent, getParams, OasOperationObject, oasRoute, Parameters } from 'mortise/openapi';
import { controller, HTTP_BODY, PATH_PARAMS, QUERY_PARAMS, Res, Status } from 'mortise/rest';
import { BasicAuthGuard } from '../basic-auth.guard.js';
import { Catalogue } from './catalogue.js';
import { Book, BookList, BookPath, BookSearch, Cover, CoverUpload, Review } from './models.js';

@controller()
export class BooksController {
  constructor(private readonly catalogue: Catalogue) {}

  @oasRoute('GET', '', {
    summary: 'Search the catalogue',
    parameters: new Parameters()
      .optional('query', BookSearch, 'genre', 'tags')
      .describe('Only books of this genre.', 'Only books with all of these tags.')
      .optional('query', BookSearch, 'limit')
      .getParams(),
    responses: {
      200: { description: 'The books found.', content: getContent({ mediaType: 'application/json', model: BookList }) },
    },
  })
  search(@inject(QUERY_PARAMS) search: BookSearch): BookList {
    return { books: this.catalogue.search(search) };
  }

  @oasRoute('GET', ':id', {
    summary: 'Read a book',
    ...new OasOperationObject()
      .setRequiredParams('path', BookPath, 'id')
      .setResponse(Book, 'The book.')
      .getNotFoundResponse('There is no such book.'),
  })
  read(@inject(PATH_PARAMS) { id }: BookPath): Book {
    return this.catalogue.get(id);
  }

  @oasRoute('POST', '', [BasicAuthGuard], {
    summary: 'Add a book',
    requestBody: {
      required: true,
      content: new Content()
        .set({ mediaType: 'application/json', model: Book })
        .set({ mediaType: 'application/x-www-form-urlencoded', model: Book })
        .get(),
    },
    ...new OasOperationObject().getResponse(Book, 'The book, with its id.', Status.CREATED),
  })
  add(@inject(HTTP_BODY) book: Book, res: Res): Book {
    res.setStatus(Status.CREATED);
    return this.catalogue.add(book);
  }

  @oasRoute('DELETE', ':id', [BasicAuthGuard], {
    summary: 'Remove a book',
    ...new OasOperationObject().setRequiredParams('path', BookPath, 'id').setNoContentResponse().getNotFoundResponse(),
  })
  remove(@inject(PATH_PARAMS) { id }: BookPath): void {
    this.catalogue.remove(id);
  }

  @oasRoute('PUT', ':id/cover', [BasicAuthGuard], {
    summary: 'Check a cover',
    parameters: getParams('path', true, BookPath, 'id'),
    requestBody: { required: true, content: getContent({ mediaType: 'multipart/form-data', model: CoverUpload }) },
    ...new OasOperationObject().setResponse(Cover, 'What was uploaded.').getNotFoundResponse(),
  })
  cover(@inject(PATH_PARAMS) { id }: BookPath, @inject(HTTP_BODY) { image, back }: CoverUpload): Cover {
    this.catalogue.get(id);
    return { name: image.name, bytes: image.size, back };
  }

  @oasRoute('POST', ':id/reviews', {
    summary: 'Check a review',
    ...new OasOperationObject()
      .setRequiredParams('path', BookPath, 'id')
      .setRequestBody(Review)
      .setResponse(Review, 'The review, as Zod gave it to the handler.')
      .getNotFoundResponse(),
  })
  review(@inject(PATH_PARAMS) { id }: BookPath, @inject(HTTP_BODY) review: Review): Review {
    this.catalogue.get(id);
    return review;
  }
}
