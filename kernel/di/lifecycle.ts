import { andThen, isThenable, type MaybePromise } from '../maybe-async.js';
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

type Hooks = Partial<OnInit & OnDispose>;

/** Whoever will dispose an instance. */
export interface Owner {
  adopt(disposal: Task): void;
}

/** Runs a class's or a factory's recipe, and `onInit`. It returns a promise only if something waits. */
export function instantiate(recipe: Recipe, args: MaybePromise<unknown[]>, owner: Owner): MaybePromise<unknown> {
  if (args instanceof Promise) return instantiateLater(recipe, args, owner);
  const made = recipe.create(args) as Hooks | null | undefined;
  const waits = recipe.kind === 'factory' && isThenable(made);
  return waits || made?.onInit || made?.onDispose ? initialise(made, recipe, args, owner) : made;
}

// Apart from the above, because a function that makes a closure pays for it on every path.
async function instantiateLater(recipe: Recipe, args: Promise<unknown[]>, owner: Owner): Promise<unknown> {
  return instantiate(recipe, await args, owner);
}

function initialise(made: unknown, { token, kind }: Recipe, args: unknown[], owner: Owner): MaybePromise<unknown> {
  const runHooks = (value: unknown): MaybePromise<unknown> => {
    const hooks = value as Hooks | null | undefined;
    // What a factory merely passes on has an owner already.
    if (!hooks || args.flat().includes(value)) return value;
    return andThen(typeof hooks.onInit === 'function' && hooks.onInit(), () => {
      const name = `${tokenName(token)}.onDispose()`;
      if (typeof hooks.onDispose === 'function') owner.adopt({ name, run: () => hooks.onDispose!() });
      return value;
    });
  };
  return kind === 'factory' ? andThen(made, runHooks) : runHooks(made);
}
