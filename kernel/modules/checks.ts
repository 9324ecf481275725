import { chainLevels, type LevelChains } from '../di/levels.js';
import type { Registry } from '../di/registry.js';
import { isToken, tokenName } from '../di/token.js';
import { MortiseError, type Warning } from '../errors.js';
import { type ModuleGraph, readEntry } from './graph.js';
import { declarations, type ModuleEntry } from './metadata.js';
import { replacements } from './replacement.js';

const MODULE_KEYS = ['id', 'imports', 'appends', 'exports', 'extensions', 'extensionsMeta', 'defines'];
const IMPORT_KEYS = ['module', 'id', 'exports', 'extensionsMeta'];

/** Gathers the levels and keys that modules define, and refuses any key that nothing would act on. */
export function checkKeys({ modules, root }: ModuleGraph): LevelChains {
  const definers = [...new Map(modules.filter((m) => m.declared.defines).map((m) => [m.type, m])).values()];
  const levels = chainLevels(definers);
  const perLevel = (prefix: string): string[] => [...levels.keys()].map((level) => prefix + level);
  const defined = (kind: 'moduleKeys' | 'importKeys'): string[] =>
    definers.flatMap(({ declared }) => declared.defines![kind] ?? []);
  const providerKeys = perLevel('providersPer');
  const moduleKeys = [...MODULE_KEYS, ...providerKeys, ...perLevel('resolvedCollisionsPer'), ...defined('moduleKeys')];
  const importKeys = [...IMPORT_KEYS, ...providerKeys, ...defined('importKeys')];

  for (const module of modules) {
    assertKnownKeys(module.declared, moduleKeys, module.name);
    for (const { params, kind, module: child } of module.edges) {
      assertKnownKeys(params, importKeys, `The entry for ${child.name} in ${module.name}'s \`${kind}s\``);
    }
    if (module !== root && module.declared.resolvedCollisionsPerApp) {
      const fix = `Move it to ${root.name}: the root alone settles App providers.`;
      throw new MortiseError('ROOT_ONLY_KEY', `${module.name} has \`resolvedCollisionsPerApp\`. ${fix}`);
    }
  }
  return levels;
}

function assertKnownKeys(written: object, known: readonly string[], owner: string): void {
  for (const key of Object.keys(written)) {
    if (known.includes(key) || Reflect.get(written, key) === undefined) continue;
    throw new MortiseError(
      'UNKNOWN_MODULE_KEY',
      `${owner} has the key \`${key}\`, which nothing in this application acts on. Correct its spelling, or ` +
        `import the module of the extension that defines it. The keys known here: ${known.join(', ')}.`,
    );
  }
}

export function checkIds({ modules }: ModuleGraph): void {
  const claims = new Map<string, [owner: object, name: string]>();
  for (const { name, type, declared, incoming } of modules) {
    for (const { params } of declared.id === undefined ? incoming : [{ params: declared }, ...incoming]) {
      if (params.id === undefined) continue;
      const owner = params.id === declared.id ? type : (replacements.get(params)?.given ?? params);
      const [earlier, earlierName] = claims.get(params.id) ?? [owner];
      claims.set(params.id, [owner, name]);
      if (earlier === owner) continue;
      const clash = `${earlierName} and ${name} both have the id '${params.id}'.`;
      throw new MortiseError('DUPLICATE_MODULE_ID', `${clash} Give one of them another.`);
    }
  }
}

/** Runs after the extensions, which may add a provider that a module exports. */
export function checkExports({ modules }: ModuleGraph, registry: Registry): void {
  for (const { module, exports } of modules.flatMap((node) => node.exportLists)) {
    for (const exported of exports) {
      if (isToken(exported) && !declarations.get(exported)) {
        if (module.bindings.has(exported)) continue;
        if ([...registry.levels.keys()].some((level) => module.find(exported, level).length > 0)) continue;
        const fix = 'Add it to one of its lists of providers, or remove it from `exports`.';
        throw new MortiseError('INVALID_EXPORT', `${module.name} exports ${tokenName(exported)} but has none. ${fix}`);
      }
      const where = `${module.name}'s \`exports\``;
      const { type } = readEntry(exported as ModuleEntry, where);
      // An import that a change took away leaves its re-export with nothing to pass on, which is no mistake.
      const entries = [...module.imports.map((edge) => edge.params), ...(module.declared.imports ?? [])];
      if (entries.some((entry) => entry === exported || readEntry(entry, where).type === exported)) continue;
      const fix = 'Add it to `imports`. A module that is imported with settings is exported by its class.';
      throw new MortiseError('INVALID_EXPORT', `${module.name} exports ${type.name} but does not import it. ${fix}`);
    }
  }
}

export function unreadMeta({ modules, metaRead }: ModuleGraph): Warning[] {
  const fix = "Correct its spelling, import its extension's module, or move it: imports do not inherit an entry.";
  const withMeta = modules.filter(({ metadata }) => metadata.extensionsMeta);
  return withMeta.flatMap(({ name, metadata }) =>
    Object.keys(metadata.extensionsMeta!)
      .filter((key) => !metaRead.has(key))
      .map((key) => `${name} has \`extensionsMeta.${key}\`, which no extension reads. ${fix}`)
      .map((message) => ({ code: 'UNREAD_EXTENSIONS_META', message })),
  );
}
