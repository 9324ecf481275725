import { injectable } from 'mortise';
import { answer, type Input, type Output } from 'mortise/contract';
import { controller, RequestContext } from 'mortise/rest';
import { implement } from 'mortise/validation';
import { addTodo, listTodos, markTodo, removeTodo, watchTodos } from '../shared/contracts.js';
import { TodoStore } from './todo.store.js';

const GONE = { reason: 'That todo is no longer on the list.' };

// With no type metadata, a list names the dependencies. The compiler checks it against the parameters.
@controller()
@injectable(TodoStore)
export class TodosController {
  constructor(private readonly store: TodoStore) {}

  @implement(listTodos)
  list({ query }: Input<typeof listTodos>): Output<typeof listTodos> {
    return this.store.list(query.done);
  }

  @implement(addTodo)
  add({ body }: Input<typeof addTodo>): Output<typeof addTodo> {
    const isListed = this.store.list(false).some(({ title }) => title === body.title);
    return isListed ? answer(409, { reason: `“${body.title}” is already on the list.` }) : this.store.add(body.title);
  }

  @implement(markTodo)
  mark({ params, body }: Input<typeof markTodo>): Output<typeof markTodo> {
    return this.store.mark(params.id, body.done) ?? answer(404, GONE);
  }

  @implement(removeTodo)
  remove({ params }: Input<typeof removeTodo>): Output<typeof removeTodo> {
    return this.store.remove(params.id) ? answer(204) : answer(404, GONE);
  }

  @implement(watchTodos, { deps: [RequestContext] })
  async *watch(_input: Input<typeof watchTodos>, ctx: RequestContext): Output<typeof watchTodos> {
    for await (const data of this.store.watch(ctx.signal)) yield { data };
  }
}
