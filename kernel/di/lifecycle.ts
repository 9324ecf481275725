import { isThenable, type MaybePromise } from '../maybe-async.js';
import type { Recipe } from './recipe.js';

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
  adopt(instance: OnDispose, recipe: Recipe): void;
}

/** Runs a class's or a factory's recipe, and `onInit`. It returns a promise only if one of them waits. */
export function instantiate(recipe: Recipe, args: unknown[], owner: Owner): MaybePromise<unknown> {
  const made = recipe.create(args);
  if (recipe.kind === 'factory' && isThenable(made)) {
    return Promise.resolve(made).then((value) => initialise(value, recipe, args, owner));
  }
  return initialise(made, recipe, args, owner);
}

function initialise(value: unknown, recipe: Recipe, args: unknown[], owner: Owner): MaybePromise<unknown> {
  const hooks = value as Partial<OnInit & OnDispose> | null | undefined;
  const [inits, disposes] = [typeof hooks?.onInit === 'function', typeof hooks?.onDispose === 'function'];
  // What a factory merely passes on has an owner already.
  if (!(inits || disposes) || args.flat().includes(value)) return value;
  const adopt = (): unknown => {
    if (disposes) owner.adopt(value as OnDispose, recipe);
    return value;
  };
  const initialising = inits ? hooks!.onInit!() : undefined;
  return isThenable(initialising) ? Promise.resolve(initialising).then(adopt) : adopt();
}
