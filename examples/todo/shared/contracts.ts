import { contract } from 'mortise/contract';
import * as z from 'zod';

export const Title = z.string().trim().min(1, 'Write something to do.').max(120, 'Keep it to 120 characters.');

// An `id` names the schema in the OpenAPI document.
export const Todo = z
  .object({ id: z.int(), title: z.string(), done: z.boolean(), createdAt: z.date() })
  .meta({ id: 'Todo' });
export type Todo = z.infer<typeof Todo>;

export const Counts = z.object({ open: z.int(), done: z.int() }).meta({ id: 'Counts' });
export type Counts = z.infer<typeof Counts>;

const ById = z.object({ id: z.int() });
const Refusal = z.object({ reason: z.string() }).meta({ id: 'Refusal' });

export const listTodos = contract({
  method: 'GET',
  path: 'api/todos',
  summary: 'List the todos, oldest first',
  query: z.object({ done: z.boolean().optional() }),
  responses: { 200: z.array(Todo) },
});

export const addTodo = contract({
  method: 'POST',
  path: 'api/todos',
  summary: 'Add a todo',
  body: z.object({ title: Title }),
  responses: { 201: Todo, 409: Refusal },
});

export const markTodo = contract({
  method: 'PATCH',
  path: 'api/todos/:id',
  summary: 'Mark a todo as done or open',
  params: ById,
  body: z.object({ done: z.boolean() }),
  responses: { 200: Todo, 404: Refusal },
});

export const removeTodo = contract({
  method: 'DELETE',
  path: 'api/todos/:id',
  summary: 'Remove a todo',
  params: ById,
  responses: { 204: null, 404: Refusal },
});

export const watchTodos = contract({
  method: 'GET',
  path: 'api/todos/counts',
  summary: 'Follow the counts: at once, and after each change',
  responses: { 200: { events: Counts } },
});
