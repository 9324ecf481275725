import type { AnyTRPCProcedure } from '@trpc/server';
import { type Class, type ExtensionContext, type ModuleEdge, type ModuleRef, MortiseError, tokenName } from 'mortise';
import type { GuardItem } from 'mortise/guards';
import { mountChain, type MountLike, walkMounts } from 'mortise/kit';
import type { RouteGuard } from 'mortise/routing';
import type { ApiMembers } from './api.js';
import { isTrpcModule } from './declaration.js';
import { expectMembers } from './ignored-members.js';

/** A procedure at one place in the API. */
export interface ServedProcedure {
  /** Such as `posts.comments.list`. */
  readonly path: string;
  readonly procedure: AnyTRPCProcedure;
  /** The instance that it is a member of. */
  readonly router: object;
  readonly module: ModuleRef;
  /** Those of the modules between it and the root, outermost first. */
  readonly guards: readonly RouteGuard[];
}

type RouterMember = Pick<ServedProcedure, 'procedure' | 'router'> & { readonly name: string };

/** Separators of paths and batches, and the names that tRPC's client keeps for itself. */
const UNUSABLE_NAME = /[.,/]|^(?:then|call|apply|_def|)$/;

/** A module at one place in the API. */
interface Namespace extends MountLike<Namespace> {
  /** Such as `posts.comments.`, or the empty string at the root. */
  readonly prefix: string;
  readonly guards: readonly RouteGuard[];
}

/** Builds the routers, and lists their procedures from the root down. */
export async function collectProcedures(ctx: ExtensionContext): Promise<ServedProcedure[]> {
  assertGuardsCoverProcedures(ctx.modules);
  const served: ServedProcedure[] = [];
  const reached = new Set<Class>();
  // The root's own guards are on the endpoint's routes already.
  for (const { module, prefix, guards } of walkMounts<Namespace>(
    { module: ctx.root, prefix: '', guards: [] },
    nestedIn,
  )) {
    reached.add(module.type);
    expectMembers(ctx, module);
    const members = await proceduresOf(module);
    const namespaces = module.edges.flatMap(({ params }) => params.namespace ?? []);
    assertUsableNames(module, [...members.map(({ name }) => name), ...namespaces]);
    served.push(...members.map(({ name, ...member }) => ({ ...member, path: prefix + name, module, guards })));
  }

  for (const { type, name } of ctx.modules) {
    if (reached.has(type) || !isTrpcModule(type) || !(type as ApiMembers).router) continue;
    ctx.warn('UNSERVED_TRPC_ROUTER', `${name}'s router gets no calls. List ${name} in a served module's \`nested\`.`);
  }
  return served;
}

function nestedIn(parent: Namespace, edge: ModuleEdge): Namespace | undefined {
  const { module, params } = edge;
  if (params.namespace === undefined) return undefined;
  if (mountChain(parent).some((above) => above.module === module)) {
    throw invalid(module, 'is nested in itself. Make one of the entries a plain import');
  }
  if (!isTrpcModule(module.type)) {
    throw invalid(module, `is nested in ${parent.module.name}. Declare it with @trpcModule()`);
  }
  const guards = [
    ...parent.guards,
    ...guardsIn(parent.module, params.guards),
    ...guardsIn(module, module.metadata.guards),
  ];
  return { module, parent, edge, prefix: `${parent.prefix}${params.namespace}.`, guards };
}

async function proceduresOf(module: ModuleRef): Promise<RouterMember[]> {
  if (!('router' in module.type)) return [];
  const { router } = module.type as ApiMembers;
  if (typeof router !== 'function') {
    throw invalid(module, 'has a `router` that is not a class. If it is undefined, two files may import each other');
  }
  if (!module.providers.some(({ token }) => token === router)) module.addProvider('Mod', router);
  const instance = (await module.get(router)) as Record<string, unknown>;
  const found = memberNames(instance).flatMap((name) => {
    const procedure = instance[name];
    return isProcedure(procedure) ? { name, procedure, router: instance } : [];
  });
  if (found.length > 0) return found;
  throw invalid(
    module,
    `has the router ${tokenName(router)}, with no procedure. Write \`list = procedure.query(…)\` in it`,
  );
}

/** Getters count, because a type cannot tell them from fields. */
function memberNames(instance: object): string[] {
  const names = new Set<string>();
  let holder: object | null = instance;
  for (; holder && holder !== Object.prototype; holder = Object.getPrototypeOf(holder) as object | null) {
    for (const name of Object.getOwnPropertyNames(holder)) names.add(name);
  }
  return [...names];
}

function isProcedure(value: unknown): value is AnyTRPCProcedure {
  return typeof value === 'function' && (value as Partial<AnyTRPCProcedure>)._def?.procedure === true;
}

function assertUsableNames(module: ModuleRef, names: readonly string[]): void {
  const taken = new Set<string>();
  for (const name of names) {
    if (UNUSABLE_NAME.test(name)) throw invalid(module, `uses the name '${name}', which tRPC cannot call. Rename it`);
    if (taken.has(name)) throw invalid(module, `has two procedures or nested modules named '${name}'. Rename one`);
    taken.add(name);
  }
}

function assertGuardsCoverProcedures(modules: readonly ModuleRef[]): void {
  for (const parent of modules) {
    for (const { module, params } of parent.edges) {
      if (!params.guards?.length || params.namespace !== undefined) continue;
      if (!isTrpcModule(module.type) || !('router' in module.type || 'nested' in module.type)) continue;
      throw new MortiseError(
        'UNENFORCED_TRPC_GUARDS',
        `${parent.name} imports ${module.name} with guards that would not cover its procedures. Move the entry to ` +
          `\`static nested\`, as { name: { module: ${module.name}, guards } }.`,
      );
    }
  }
}

export function guardsIn(module: ModuleRef, items: readonly GuardItem[] = []): RouteGuard[] {
  if (Array.isArray(items)) return items.map((item: GuardItem) => ({ item, module }));
  throw invalid(module, 'has `guards` that are not a list. Write `guards: [TheGuard]`');
}

function invalid(module: ModuleRef, problem: string): MortiseError {
  return new MortiseError('INVALID_TRPC_MODULE', `${module.name} ${problem}.`);
}
