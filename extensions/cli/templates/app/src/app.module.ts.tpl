import { OpenapiModule } from 'mortise/openapi';
import { restRootModule } from 'mortise/rest';
import { ValidationModule } from 'mortise/validation';
import { HelloModule } from './hello/hello.module.js';

@restRootModule({
  imports: [
    OpenapiModule.withParams({ info: { title: '{{name}}', version: '0.1.0' } }),
    // An @oasRoute, like a contract, then sends only what its response declares.
    ValidationModule.withParams({ shapeResponses: true }),
    { module: HelloModule, path: 'hello' },
  ],
})
export class AppModule {}
