import { expect } from 'chai';
import { createTestApp } from 'mortise/testing';
import { AppModule } from '../../examples/todo/app.module.js';
import { TodosController } from '../../examples/todo/server/todos.controller.js';
import { addTodo, listTodos, markTodo, removeTodo, watchTodos } from '../../examples/todo/shared/contracts.js';
import { running } from '../support/hooks.js';

async function start() {
  const app = await createTestApp(AppModule, { strict: true });
  running.add(app);
  return app.client();
}

describe('the todo example', () => {
  it('runs with standard decorators and no type metadata', () => {
    expect(Reflect.getMetadata('design:paramtypes', TodosController)).to.equal(undefined);
    expect(Object.getOwnPropertySymbols(TodosController)).to.include(Symbol.metadata);
  });

  it('adds, marks, filters and removes', async () => {
    const call = await start();
    const titles = async (done?: boolean) =>
      (await call(listTodos, { query: { done } })).body.map(({ title }) => title);

    const added = await call(addTodo, { body: { title: '  Saw ' } });
    await call(addTodo, { body: { title: 'Glue' } });
    expect(added).to.containSubset({ status: 201, body: { id: 1, title: 'Saw', done: false } });
    expect(added.body.createdAt).to.match(/^\d{4}-.*Z$/);

    await call(markTodo, { params: { id: 1 }, body: { done: true } });
    expect([await titles(), await titles(true), await titles(false)]).to.eql([['Saw', 'Glue'], ['Saw'], ['Glue']]);

    expect(await call(removeTodo, { params: { id: 1 } })).to.include({ status: 204, body: undefined });
    expect(await titles()).to.eql(['Glue']);
  });

  it('refuses a blank title, an open duplicate and a todo that is gone', async () => {
    const call = await start();
    const add = (title: string) => call(addTodo, { body: { title } });
    await add('Saw');

    expect(await add(' ').catch((error) => error)).to.include({ name: 'UnexpectedAnswerError', status: 400 });
    expect(await add('Saw')).to.deep.include({ status: 409, body: { reason: '“Saw” is already on the list.' } });
    expect((await call(markTodo, { params: { id: 9 }, body: { done: true } })).status).to.equal(404);
    expect((await call(removeTodo, { params: { id: 9 } })).status).to.equal(404);
  });

  it('sends the counts at once, and after each change', async () => {
    const call = await start();
    const changes = [
      () => call(addTodo, { body: { title: 'Saw' } }),
      () => call(markTodo, { params: { id: 1 }, body: { done: true } }),
      () => call(removeTodo, { params: { id: 1 } }),
    ];
    const seen = [];
    for await (const { data } of (await call(watchTodos)).body) {
      seen.push([data.open, data.done]);
      if (changes.length === 0) break;
      await changes.shift()!();
    }
    expect(seen).to.eql([
      [0, 0],
      [1, 0],
      [0, 1],
      [0, 0],
    ]);
  });
});
