import { restModule } from 'mortise/rest';
import { TodoStore } from './todo.store.js';
import { TodosController } from './todos.controller.js';

@restModule({ controllers: [TodosController], providersPerMod: [TodoStore] })
export class TodosModule {}
