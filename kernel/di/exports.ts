import type { Edge, ModuleNode, Outlet, Resolution } from '../modules/module.js';
import type { Binding } from './binding.js';
import type { Token } from './token.js';

/** How one token travels from the modules that export it, up through re-exports. */
export class Offers {
  /** The modules that provide the token and export it. */
  readonly homes = new Set<ModuleNode>();
  /** The modules that have an import which offers it. */
  readonly receivers = new Set<ModuleNode>();
  readonly #byOutlet = new Map<Outlet, readonly Binding[]>();
  #queue: Set<Outlet> | undefined;

  constructor(readonly token: Token) {}

  addHome(module: ModuleNode): void {
    this.homes.add(module);
    this.receivers.clear();
    this.#byOutlet.clear();
    this.#queue = undefined;
  }

  /** Goes on until nothing changes, since imports may loop. With one home, it can pause on reaching `asker`. */
  spread(asker?: ModuleNode): this {
    const queue = (this.#queue ??= new Set([...this.homes].flatMap((home) => home.outlets)));
    for (const outlet of queue) {
      if (asker && this.homes.size === 1 && this.receivers.has(asker)) break;
      queue.delete(outlet);
      const [before, offer] = [this.of(outlet), this.#offerOf(outlet)];
      if (offer.size === before.length && before.every((binding) => offer.has(binding))) continue;
      this.#byOutlet.set(outlet, [...offer]);
      for (const importer of outlet.importers) {
        this.receivers.add(importer);
        for (const next of importer.outlets) if (next.exports.size > 0) queue.add(next);
      }
    }
    return this;
  }

  of(outlet: Outlet): readonly Binding[] {
    return this.#byOutlet.get(outlet) ?? [];
  }

  through(edges: readonly Edge[]): Binding[] {
    const offering = edges.filter((edge) => this.#byOutlet.has(edge.outlet));
    return [...new Set(offering.flatMap((edge) => this.of(edge.outlet)))];
  }

  /** What a module's imports offer it, in import order, less what its resolved collisions rule out. */
  receivedBy(module: ModuleNode, edges = module.imports): Binding[] {
    let found = this.through(edges);
    for (const resolution of module.resolutions.filter(({ token }) => token === this.token)) {
      const winners = this.fromWinner(module, resolution).filter((binding) => found.includes(binding));
      if (winners[0]) found = found.filter((b) => b.level !== resolution.level || b.multi || winners.includes(b));
    }
    return found;
  }

  /** A winner is the import that a provider comes through, or the provider's home further down. */
  fromWinner({ imports }: ModuleNode, { winner, level }: Resolution): Binding[] {
    const direct = imports.filter((edge) => edge.names.includes(winner));
    const found = direct[0] ? this.through(direct) : this.through(imports).filter((b) => b.module.isNamedBy(winner));
    return found.filter((binding) => binding.level === level);
  }

  #offerOf(outlet: Outlet): Set<Binding> {
    const { module, exports } = outlet;
    const own = exports.has(this.token) ? (module.bindings.get(this.token) ?? []) : [];
    const passesOn = exports.has(this.token) && own.every((binding) => binding.fallback);
    const offer = new Set(this.receivedBy(module, passesOn ? module.imports : reExported(outlet)));
    for (const binding of own) {
      if (isExclusive(binding)) for (const hidden of offer) if (hidden.level === binding.level) offer.delete(hidden);
      offer.add(binding);
    }
    return offer;
  }
}

export function reExported({ module, exports }: Outlet): Edge[] {
  return module.imports.filter((edge) => edge.names.some((name) => exports.has(name)));
}

/** Whether it leaves no room for another provider of its token at its level. */
export function isExclusive(binding: Binding): boolean {
  return !binding.multi && !binding.fallback;
}
