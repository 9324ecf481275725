import { andThen, type MaybePromise } from '../maybe-async.js';
import type { Task } from '../tasks.js';
import type { Recipe } from './recipe.js';
import { tokenName } from './token.js';

/** A provider with work to finish before anything can use it. */
export interface OnInit {
  onInit(): unknown;
}

/** A provider with something to close when its level ends. */
export interface OnDispose {
  onDispose(): unknown;
}

/** Whoever will dispose an instance. */
export interface Owner {
  adopt(disposal: Task): void;
}

/** Runs a class's or a factory's recipe, and `onInit`. It returns a promise only if something waits. */
export function instantiate(recipe: Recipe, args: MaybePromise<unknown[]>, owner: Owner): MaybePromise<unknown> {
  if (args instanceof Promise) return args.then((ready) => instantiate(recipe, ready, owner));
  const made = recipe.create(args);
  if (recipe.kind !== 'factory') return initialise(made, recipe, args, owner);
  return andThen(made, (value) => initialise(value, recipe, args, owner));
}

function initialise(value: unknown, { token }: Recipe, args: unknown[], owner: Owner): MaybePromise<unknown> {
  const hooks = value as Partial<OnInit & OnDispose> | null | undefined;
  const [inits, disposes] = [typeof hooks?.onInit === 'function', typeof hooks?.onDispose === 'function'];
  // What a factory merely passes on has an owner already.
  if (!(inits || disposes) || args.flat().includes(value)) return value;
  return andThen(inits && hooks!.onInit!(), () => {
    if (disposes) owner.adopt({ name: `${tokenName(token)}.onDispose()`, run: () => hooks!.onDispose!() });
    return value;
  });
}
