/** Replaces the snapshot's keys with the modules themselves, and gives each thing the text that a search reads. */
export function buildModel(snapshot) {
  const seen = new Map();
  const modules = snapshot.modules.map((module) => {
    const name = module.id ? `${module.name} #${module.id}` : module.name;
    // An import with settings makes another instance of the same class.
    const instance = seen.set(name, (seen.get(name) ?? 0) + 1).get(name);
    const label = instance > 1 ? `${name} (${instance})` : name;
    return { ...module, label, routes: [], providers: [], importers: [] };
  });
  const byKey = new Map(modules.map((module) => [module.key, module]));
  const linked = (item) => ({ ...item, module: byKey.get(item.module) });
  const searchable = (item, ...words) => Object.assign(item, { text: words.flat(Infinity).join(' ').toLowerCase() });

  const routes = snapshot.routes.map(linked).sort((a, b) => a.path.localeCompare(b.path));
  for (const route of routes) {
    const steps = route.steps.map((step) => [step.name, step.members]);
    route.module.routes.push(searchable(route, route.method, route.path, route.name, route.module.label, steps));
  }
  const providers = snapshot.providers.map(linked).sort((a, b) => a.name.localeCompare(b.name));
  for (const provider of providers) {
    provider.needs = provider.needs.map(linked);
    const needs = provider.needs.map(({ name }) => name);
    provider.module.providers.push(searchable(provider, provider.name, provider.module.label, needs));
  }
  for (const module of modules) {
    module.edges = module.edges.map(linked);
    for (const edge of module.edges) edge.module.importers.push({ ...edge, module });
    searchable(
      module,
      module.label,
      module.providers.map(({ name }) => name),
      module.routes.map(({ text }) => text),
    );
  }
  const groups = [];
  for (const run of snapshot.extensions) {
    if (groups.at(-1)?.name !== run.group)
      groups.push({ name: run.group, position: groups.length + 1, runs: [], durationMs: 0 });
    groups.at(-1).runs.push(run);
    groups.at(-1).durationMs += run.durationMs;
  }
  for (const group of groups)
    searchable(
      group,
      group.name,
      group.runs.map((run) => [run.name, run.module]),
    );
  return { root: byKey.get(snapshot.root), byKey, modules, routes, providers, groups, warnings: snapshot.warnings };
}

/** What has every word of the query. Groups are never folded, since their order is the point. */
export function filterModel(model, query, showsFramework) {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  const matches = ({ text }) => words.every((word) => text.includes(word));
  const isShown = (module) => showsFramework || !module.isFramework;
  return {
    isShown,
    modules: model.modules.filter((module) => isShown(module) && matches(module)),
    routes: model.routes.filter((route) => isShown(route.module) && matches(route)),
    providers: model.providers.filter((provider) => isShown(provider.module) && matches(provider)),
    groups: model.groups.filter(matches),
  };
}

/** The modules, with those on a shortest way from the root to each. */
export function withAncestors(root, modules) {
  const parents = new Map([[root, undefined]]);
  for (const module of parents.keys()) {
    for (const edge of module.edges) if (!parents.has(edge.module)) parents.set(edge.module, module);
  }
  const kept = new Set();
  for (let module of modules) for (; module && !kept.has(module); module = parents.get(module)) kept.add(module);
  return [...kept];
}
