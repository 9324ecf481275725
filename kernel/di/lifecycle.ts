import { types } from 'node:util';
import { andThen, type MaybePromise } from '../maybe-async.js';
import type { Task } from '../tasks.js';
import type { Definition } from './definition.js';
import { tokenName } from './token.js';

/** A provider with work to finish before anything can use it. */
export interface OnInit {
  onInit(): unknown;
}

/** A provider with something to close when its level ends. */
export interface OnDispose {
  onDispose(): unknown;
}

/** Where an instance lives: a cell or a scope. It runs the disposals that it is given when it ends. */
export interface Owner {
  readonly isLongLived: boolean;
  addDisposal(disposal: Task): void;
}

type Hooks = OnInit & OnDispose & PromiseLike<unknown>;

/** The record of an instance that a provider has made and that is not disposed yet. */
interface Ownership {
  readonly definition: Definition;
  /** What `onInit` returned, for a borrower that comes while it is still running. */
  initialised?: MaybePromise<unknown>;
  references: number;
}

// Shared by all applications, because a factory can return an instance that it took from another one.
const ownerships = new WeakMap<object, Ownership>();
const UNLIKELY_NAME = 'mortiseProbeForCatchAllProxy';

/** Creates an instance, and runs `onInit` if it is a new one. It returns a promise only if something waits. */
export function instantiate(
  definition: Definition,
  args: MaybePromise<unknown[]>,
  owner: Owner,
): MaybePromise<unknown> {
  if (args instanceof Promise) return instantiateLater(definition, args, owner);
  const made = definition.create(args);
  // Most short-lived instances have no hooks, and then nothing needs to know who owns them.
  return owner.isLongLived || definition.dispose || mayHaveHooks(made) ? settle(made, definition, args, owner) : made;
}

// A separate function, because one that contains a closure allocates for it on every call.
async function instantiateLater(definition: Definition, args: Promise<unknown[]>, owner: Owner): Promise<unknown> {
  return instantiate(definition, await args, owner);
}

function settle(made: unknown, definition: Definition, args: unknown[], owner: Owner): MaybePromise<unknown> {
  const isPromised = definition.kind === 'factory' && hasMethod(made, 'then');
  if (isPromised) return Promise.resolve(made).then((instance) => takeOwnership(instance, definition, args, owner));
  return takeOwnership(made, definition, args, owner);
}

/** Makes `owner` responsible for an instance, unless another provider made it. It gives the instance when it is ready. */
export function takeOwnership(
  instance: unknown,
  definition: Definition,
  args: unknown[],
  owner: Owner,
): MaybePromise<unknown> {
  if (instance === undefined || instance === null) return instance;
  if (Object(instance) !== instance) {
    // A number or a string has no identity, so whoever returns it owns it.
    if (definition.dispose) owner.addDisposal(disposalOf(definition, () => definition.dispose!(instance)));
    return instance;
  }
  if (args.flat().includes(instance)) return instance;

  let known = ownerships.get(instance);
  // A value runs no hooks. A factory with no dependencies cannot have got the object from it, so that one runs them.
  if (known?.definition.kind === 'value' && definition.runsHooks && owner.isLongLived && args.length === 0)
    known = undefined;
  const ownership = known ?? initialise(instance, definition);
  // A long-lived borrower can outlast the owner in a change, and one provider's scopes can overlap. Both keep it open.
  const keepsOpen = !known || owner.isLongLived || known.definition === definition;
  if (keepsOpen) ownership.references++;
  const finish = (): unknown => {
    if (keepsOpen) owner.addDisposal(disposalOf(ownership.definition, () => release(instance, ownership)));
    return instance;
  };
  return ownership.initialised instanceof Promise ? ownership.initialised.then(finish) : finish();
}

function initialise(instance: object, definition: Definition): Ownership {
  const ownership: Ownership = { definition, references: 0 };
  const started = definition.runsHooks && hasMethod(instance, 'onInit') && instance.onInit();
  ownerships.set(instance, ownership);
  ownership.initialised = andThen(started, () => (ownership.initialised = undefined));
  if (ownership.initialised instanceof Promise) ownership.initialised.catch(() => ownerships.delete(instance));
  return ownership;
}

function release(instance: object, ownership: Ownership): unknown {
  if (--ownership.references > 0) return undefined;
  // Forgotten first: closing may hand it back to a pool, and its next taker is its next owner.
  if (ownerships.get(instance) === ownership) ownerships.delete(instance);
  const { dispose, runsHooks } = ownership.definition;
  if (dispose) return dispose(instance);
  return runsHooks && hasMethod(instance, 'onDispose') && instance.onDispose();
}

function disposalOf({ token, dispose }: Definition, run: () => unknown): Task {
  return { name: dispose ? `The \`dispose\` of ${tokenName(token)}` : `${tokenName(token)}.onDispose()`, run };
}

/** The quick test that comes before `hasMethod`. */
function mayHaveHooks(made: unknown): boolean {
  try {
    const hooks = made as Partial<Hooks> | null | undefined;
    return Boolean(hooks?.onInit ?? hooks?.onDispose ?? hooks?.then);
  } catch {
    return true;
  }
}

/** A proxy may invent a member for every name, as RPC clients do, or throw for an unknown one. Neither makes a hook. */
function hasMethod<Name extends keyof Hooks>(value: unknown, name: Name): value is Pick<Hooks, Name> {
  if (!types.isProxy(value)) return typeof (value as Partial<Hooks> | null | undefined)?.[name] === 'function';
  const proxy = value as object;
  if (typeof readQuietly(proxy, name) !== 'function') return false;
  return readQuietly(proxy, UNLIKELY_NAME) === undefined || (name in proxy && !(UNLIKELY_NAME in proxy));
}

function readQuietly(proxy: object, name: string): unknown {
  try {
    return Reflect.get(proxy, name);
  } catch {
    return undefined;
  }
}
