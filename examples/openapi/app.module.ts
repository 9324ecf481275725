import { OpenapiModule } from 'mortise/openapi';
import { restRootModule } from 'mortise/rest';
import { ValidationModule } from 'mortise/validation';
import { BooksModule } from './books/books.module.js';
import { HealthController } from './health.controller.js';

@restRootModule({
  imports: [
    OpenapiModule.withParams({ info: { title: 'Library', version: '1.0.0' } }),
    ValidationModule,
    { module: BooksModule, path: 'books' },
  ],
  controllers: [HealthController],
})
export class AppModule {}
