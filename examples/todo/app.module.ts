import { OpenapiModule } from 'mortise/openapi';
import { restRootModule } from 'mortise/rest';
import { StaticModule } from 'mortise/static';
import { ValidationModule } from 'mortise/validation';
import { TodosModule } from './server/todos.module.js';

@restRootModule({
  imports: [
    ValidationModule,
    OpenapiModule.withParams({ info: { title: 'Todo', version: '1.0.0' } }),
    { module: TodosModule, path: 'api/todos' },
    { ...StaticModule.withParams({ root: new URL('public', import.meta.url) }), path: '' },
  ],
})
export class AppModule {}
