import type { Edge, ModuleNode, ExportList, Resolution } from '../modules/module.js';
import type { Binding } from './binding.js';
import type { Token } from './token.js';

/** How one token travels from the modules that export it, up through re-exports. */
export class TokenExports {
  /** The modules that provide the token and export it. */
  readonly homes = new Set<ModuleNode>();
  /** The modules that have an import which exports it. */
  readonly receivers = new Set<ModuleNode>();
  readonly #byList = new Map<ExportList, readonly Binding[]>();
  #queue: Set<ExportList> | undefined;

  constructor(readonly token: Token) {}

  addHome(module: ModuleNode): void {
    this.homes.add(module);
    this.receivers.clear();
    this.#byList.clear();
    this.#queue = undefined;
  }

  /**
   * Passes the token up through re-exports until nothing changes, since imports may form a cycle. If only one module
   * provides it, the work can pause as soon as `asker` has received it.
   */
  propagate(asker?: ModuleNode): this {
    const queue = (this.#queue ??= new Set([...this.homes].flatMap((home) => home.exportLists)));
    for (const exportList of queue) {
      if (asker && this.homes.size === 1 && this.receivers.has(asker)) break;
      queue.delete(exportList);
      const [before, current] = [this.of(exportList), this.#exportedBy(exportList)];
      if (current.size === before.length && before.every((binding) => current.has(binding))) continue;
      this.#byList.set(exportList, [...current]);
      for (const importer of exportList.importers) {
        this.receivers.add(importer);
        for (const next of importer.exportLists) if (next.exports.size > 0) queue.add(next);
      }
    }
    return this;
  }

  of(exportList: ExportList): readonly Binding[] {
    return this.#byList.get(exportList) ?? [];
  }

  through(edges: readonly Edge[]): Binding[] {
    const exporting = edges.filter((edge) => this.#byList.has(edge.exportList));
    return [...new Set(exporting.flatMap((edge) => this.of(edge.exportList)))];
  }

  /** What a module receives from its imports, in import order, less what its resolved collisions rule out. */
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
    const direct = imports.filter((edge) => edge.aliases.includes(winner));
    const found = direct[0] ? this.through(direct) : this.through(imports).filter((b) => b.module.answersTo(winner));
    return found.filter((binding) => binding.level === level);
  }

  #exportedBy(exportList: ExportList): Set<Binding> {
    const { module, exports } = exportList;
    const own = exports.has(this.token) ? (module.bindings.get(this.token) ?? []) : [];
    const passesOn = exports.has(this.token) && own.every((binding) => binding.fallback);
    const current = new Set(this.receivedBy(module, passesOn ? module.imports : reExported(exportList)));
    for (const binding of own) {
      if (isExclusive(binding))
        for (const hidden of current) if (hidden.level === binding.level) current.delete(hidden);
      current.add(binding);
    }
    return current;
  }
}

export function reExported({ module, exports }: ExportList): Edge[] {
  return module.imports.filter((edge) => edge.aliases.some((name) => exports.has(name)));
}

/** Whether it leaves no room for another provider of its token at its level. */
export function isExclusive(binding: Binding): boolean {
  return !binding.multi && !binding.fallback;
}
