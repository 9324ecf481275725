import type { Edge, ModuleNode, Outlet } from '../modules/module.js';
import type { Binding } from './binding.js';
import type { Token } from './token.js';

/** For one token: what each outlet offers to its importers. */
export type Offers = ReadonlyMap<Outlet, readonly Binding[]>;

/** Spreads a token from the modules that export it up through re-exports, until nothing changes: imports may loop. */
export function spreadExports(token: Token, homes: readonly ModuleNode[]): Offers {
  const offers = new Map<Outlet, readonly Binding[]>();
  const queue = new Set(homes.flatMap((home) => home.outlets));
  for (const outlet of queue) {
    queue.delete(outlet);
    const before = new Set(offers.get(outlet));
    const offer = offerOf(outlet, token, offers);
    if (offer.length === before.size && offer.every((binding) => before.has(binding))) continue;
    offers.set(outlet, offer);
    for (const importer of outlet.importers) {
      for (const next of importer.outlets) if (next.exports.size > 0) queue.add(next);
    }
  }
  return offers;
}

function offerOf({ module, exports }: Outlet, token: Token, offers: Offers): readonly Binding[] {
  const own = exports.has(token) ? (module.bindings.get(token) ?? []) : [];
  const passesOn = exports.has(token) && own.every((binding) => binding.fallback);
  const edges = module.imports.filter((edge) => passesOn || exports.has(edge.module.type) || exports.has(edge.params));
  const all = [...importedBy(module, token, offers, edges), ...own];
  const hides = (later: Binding, earlier: Binding): boolean =>
    later.level === earlier.level && !later.multi && !later.fallback && all.indexOf(later) > all.indexOf(earlier);
  return all.filter((binding) => !own.some((later) => hides(later, binding)));
}

/** What a module's imports offer it, in import order, less what its resolved collisions rule out. */
export function importedBy(
  module: ModuleNode,
  token: Token,
  offers: Offers,
  edges: readonly Edge[] = module.imports,
): Binding[] {
  let found = offeredThrough(edges, offers);
  for (const { token: settled, level, winner } of module.resolutions) {
    if (settled !== token) continue;
    const winners = offeredByWinner(edges, offers, winner).filter((binding) => binding.level === level);
    if (winners.length > 0) found = found.filter((b) => b.level !== level || b.multi || winners.includes(b));
  }
  return found;
}

export function offeredThrough(edges: readonly Edge[], offers: Offers): Binding[] {
  const found = new Set<Binding>();
  for (const edge of edges) offers.get(edge.outlet)?.forEach((binding) => found.add(binding));
  return [...found];
}

/** A winner is the import that a provider comes through, or the provider's home further down. */
export function offeredByWinner(edges: readonly Edge[], offers: Offers, winner: unknown): Binding[] {
  const direct = edges.filter((edge) => edge.isNamedBy(winner));
  if (direct.length > 0) return offeredThrough(direct, offers);
  return offeredThrough(edges, offers).filter((binding) => binding.module.isNamedBy(winner));
}
