import { type CallResult, createClient, UnexpectedAnswerError } from 'mortise/contract';
import { addTodo, listTodos, markTodo, removeTodo, Title, watchTodos } from '../shared/contracts.js';

/** A todo as JSON delivers it: `createdAt` is a string here, and a `Date` on the server. */
type Todo = CallResult<typeof listTodos>['body'][number];

const RETRY_MS = 1000;
const FILTERS: Record<string, boolean | undefined> = { all: undefined, open: false, done: true };

const call = createClient({ baseUrl: '/' });

const form = document.querySelector('form')!;
const field = form.querySelector('input')!;
const filter = document.querySelector('fieldset')!;
const list = document.querySelector('ul')!;
const template = document.querySelector('template')!;
const problem = document.querySelector('[role=alert]')!;
const summary = document.querySelector('[role=status]')!;
const progress = document.querySelector('progress')!;

let loading: AbortController | undefined;

/** Runs what the user asked for. An action gives back the reason, if it was refused. */
async function attempt(action: () => Promise<string | void>): Promise<void> {
  problem.textContent = '';
  try {
    problem.textContent = (await action()) ?? '';
  } catch (error) {
    problem.textContent = error instanceof UnexpectedAnswerError ? error.message : 'The server cannot be reached.';
  }
}

async function add(): Promise<string | void> {
  // The server runs this same schema.
  const title = Title.safeParse(field.value);
  if (!title.success) return title.error.issues[0]?.message;

  const result = await call(addTodo, { body: { title: title.data } });
  if (result.status === 409) return result.body.reason;
  // The user may have begun the next one meanwhile.
  if (field.value.trim() === result.body.title) form.reset();
}

async function mark({ id }: Todo, box: HTMLInputElement): Promise<string | void> {
  const done = box.checked;
  const result = await call(markTodo, { params: { id }, body: { done } }).catch((error: unknown) => {
    box.checked = !done;
    throw error;
  });
  if (result.status === 404) return result.body.reason;
}

async function remove({ id }: Todo): Promise<string | void> {
  const result = await call(removeTodo, { params: { id } });
  if (result.status === 404) return result.body.reason;
}

function rowOf(todo: Todo): DocumentFragment {
  const row = document.importNode(template.content, true);
  row.querySelector('span')!.textContent = todo.title;
  row.querySelector('time')!.textContent = new Date(todo.createdAt).toLocaleTimeString([], { timeStyle: 'short' });

  const box = row.querySelector('input')!;
  box.id = `mark-${todo.id}`;
  box.checked = todo.done;
  box.onchange = () => attempt(() => mark(todo, box));

  const button = row.querySelector('button')!;
  button.id = `remove-${todo.id}`;
  button.ariaLabel = `Remove ${todo.title}`;
  button.onclick = () => attempt(() => remove(todo));
  return row;
}

async function showList(): Promise<void> {
  // An earlier answer must not arrive late and replace this one.
  loading?.abort();
  const { signal } = (loading = new AbortController());
  const done = FILTERS[filter.querySelector<HTMLInputElement>(':checked')!.value];
  try {
    const { body: todos } = await call(listTodos, { query: { done }, signal });
    const focused = document.activeElement?.id;
    list.replaceChildren(...todos.map(rowOf));
    if (focused) document.getElementById(focused)?.focus();
  } catch (error) {
    if (!signal.aborted) throw error;
  }
}

/** Redraws after each change, whichever tab made it, until the stream ends. */
async function follow(): Promise<void> {
  const { body: events } = await call(watchTodos);
  for await (const { data } of events) {
    await showList();
    progress.value = data.done / (data.open + data.done || 1);
    summary.textContent = `${data.open} open, ${data.done} done`;
  }
}

form.onsubmit = (event) => {
  event.preventDefault();
  void attempt(add);
};
filter.onchange = () => attempt(showList);

for (;;) {
  await follow().catch(console.warn);
  summary.textContent = 'Reconnecting…';
  await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
}
