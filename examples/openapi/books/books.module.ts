import type { OasOptions } from 'mortise/openapi';
import { restModule } from 'mortise/rest';
import { BooksController } from './books.controller.js';
import { Catalogue } from './catalogue.js';

/** Documented, and enforced, on each route of this module. */
const oasOptions: OasOptions = {
  tags: ['books'],
  parameters: [{ in: 'header', name: 'X-Trace-Id', schema: { type: 'string', format: 'uuid' } }],
};

@restModule({ controllers: [BooksController], providersPerMod: [Catalogue], extensionsMeta: { oasOptions } })
export class BooksModule {}
