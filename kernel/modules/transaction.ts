import type { Class } from '../di/token.js';
import { MortiseError } from '../errors.js';
import { buildGraph, type Layout, type ModuleGraph, readEntry } from './graph.js';
import type { ModuleEntry } from './metadata.js';
import type { Edge, ModuleNode } from './module.js';
import { replacementFor } from './replacement.js';

/** Where `add` puts a module. */
export interface AddOptions {
  /** The id or class of the module that gets it. Default: the root. */
  readonly to?: string | Class;
  /** Puts it in `appends` and not in `imports`. */
  readonly append?: boolean;
}

/** The steps of one change. Each sees the modules as the steps before it left them. */
export interface Transaction {
  add(entry: ModuleEntry, options?: AddOptions): void;
  /** Takes away every import and append that has this id or class, and with them whatever only they brought. */
  remove(target: string | Class): void;
  /** Puts `entry` where that module stands, with the `id` and the extensions' keys, such as `path`, that it leaves out. */
  replace(target: string | Class, entry: ModuleEntry): void;
}

/** Edits a description of the modules. Nothing is built until it is committed. */
export class Draft implements Transaction {
  #finished = false;

  constructor(
    private layout: Layout,
    private graph: ModuleGraph,
  ) {}

  add(entry: ModuleEntry, { to, append }: AddOptions = {}): void {
    const { type, params } = readEntry(entry, 'a call to `add`');
    const [parent, ...others] = to === undefined ? [this.graph.root] : this.#named(to);
    if (others.length > 0) {
      const fix = 'Give the import that you mean an id, and name that.';
      throw new MortiseError(
        'AMBIGUOUS_MODULE',
        `${type.name} cannot go into ${parent.name}: there are several. ${fix}`,
      );
    }
    const holder = params.id === undefined ? undefined : this.graph.modules.find((m) => m.isNamedBy(params.id));
    if (holder || parent.edges.some((edge) => edge.written === entry)) {
      const fact = holder ? `${holder.name} has the id '${params.id}'` : `${parent.name} has ${type.name}`;
      throw new MortiseError('DUPLICATE_MODULE_ID', `${fact} already. Remove that first, or use another id.`);
    }
    this.#rewire([parent], (edges) => [...edges, { kind: append ? 'append' : 'import', written: entry }]);
  }

  remove(target: string | Class): void {
    this.#rewire(this.#parentsOf(target), (edges) => edges.filter((edge) => !isNamed(edge, target)));
  }

  replace(target: string | Class, entry: ModuleEntry): void {
    const { type, params } = readEntry(entry, 'a call to `replace`');
    const parents = this.#parentsOf(target);
    const [old, ...others] = this.#named(target);
    if (others.length > 0) {
      const fix = 'Give the import that you mean an id, and name that.';
      throw new MortiseError('AMBIGUOUS_MODULE', `${type.name} cannot replace ${old.name}: there are several. ${fix}`);
    }
    const keys = this.graph.modules.flatMap(({ declared }) => declared.defines?.importKeys ?? []);
    this.#rewire(parents, (edges) =>
      edges.map((edge) =>
        isNamed(edge, target) ? { kind: edge.kind, written: replacementFor(edge, type, params, keys) } : edge,
      ),
    );
  }

  finish(): [Layout, ModuleGraph] {
    this.#finished = true;
    return [this.layout, this.graph];
  }

  #parentsOf(target: string | Class): ModuleNode[] {
    if (this.#named(target).includes(this.graph.root)) {
      throw new MortiseError('ROOT_REMOVED', `${this.graph.root.name} is the root. To end it, close the application.`);
    }
    return this.graph.modules.filter((module) => module.edges.some((edge) => isNamed(edge, target)));
  }

  #named(name: string | Class): [ModuleNode, ...ModuleNode[]] {
    const found = this.graph.modules.filter((module) => name !== undefined && module.isNamedBy(name));
    if (found[0]) return found as [ModuleNode];
    const ids = this.graph.modules.flatMap(({ id }) => (id === undefined ? [] : `'${id}'`)).join(', ') || 'none';
    const wanted = typeof name === 'function' ? `is ${name.name}` : `has the id ${JSON.stringify(name)}`;
    throw new MortiseError('UNKNOWN_MODULE', `No module of the application ${wanted}. The ids in use: ${ids}.`);
  }

  #rewire(parents: ModuleNode[], edit: (edges: readonly Edge[]) => Pick<Edge, 'kind' | 'written'>[]): void {
    if (this.#finished) throw new MortiseError('CHANGE_ENDED', 'This change is over. Await its steps inside `change`.');
    const layout = new Map(this.layout);
    for (const { key, edges, declared } of parents) {
      const edited = edit(edges);
      const entries = (kind: Edge['kind']): ModuleEntry[] =>
        edited.flatMap((e) => (e.kind === kind ? [e.written] : []));
      layout.set(key, { imports: entries('import'), appends: entries('append'), declared });
    }
    this.graph = buildGraph(this.graph.root.type, layout, this.graph);
    // A module that leaves forgets its edits, and comes back as its class describes it.
    const present = new Set(this.graph.modules.map(({ key }) => key));
    this.layout = new Map([...layout].filter(([key]) => present.has(key)));
  }
}

function isNamed(edge: Edge, name: string | Class): boolean {
  return edge.names.includes(name) || edge.module.declared.id === name;
}

/** The modules that `graph` has and `other` lacks, and those that it has in one more place. */
export function modulesOnlyIn(graph: ModuleGraph, other: ModuleGraph): string[] {
  const counterparts = new Map(other.modules.map((module) => [module.key, module]));
  const found = graph.modules.flatMap(({ key, edges, declared }) => {
    if (edges.length === 0) return [];
    // A successor has written all of its entries anew, so they cannot be compared.
    const same = counterparts.get(key)?.declared === declared;
    const before = same && new Set(counterparts.get(key)!.edges.map((edge) => edge.written));
    return edges.filter((edge) => (before ? !before.has(edge.written) : !counterparts.has(edge.module.key)));
  });
  return [
    ...new Set(found.map(({ module, params: { id = module.declared.id } }) => module.name + (id ? ` (${id})` : ''))),
  ];
}
