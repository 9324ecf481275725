import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect } from 'chai';
import fc from 'fast-check';
import {
  type Application,
  factoryMethod,
  forwardRef,
  inject,
  InjectionToken,
  ModuleManager,
  optional,
  Providers,
} from 'mortise';
import { extension, feature, start } from '../di/support.js';

const MODULES = 4;
const MULTI = 1;
const TOKENS = ['BASE', 'MANY', 'MIDDLE', 'TOP'].map((name) => new InjectionToken<unknown>(name));
TOKENS.push(
  new InjectionToken('DEFAULTED', {
    default: { level: 'Mod', useFactory: (base) => `default(${base})`, deps: [{ token: TOKENS[0]!, optional: true }] },
  }),
);

const token = fc.nat(TOKENS.length - 1);
const rarely = fc.constantFrom(true, false, false, false);
const few = (item, maxLength = 1) => fc.array(item, { maxLength });
const provider = fc.record({
  token,
  level: fc.constantFrom('App', 'Mod', 'Mod', 'Job', 'Job'),
  form: fc.constantFrom('class', 'value', 'alias', 'factory', 'async', 'method'),
  fallback: rarely,
  isForward: rarely,
  isExported: fc.boolean(),
});
const entry = fc.record({
  module: fc.nat(MODULES - 1),
  form: fc.constantFrom('class', 'object', 'forward', 'providers', 'meta', 'exports'),
  isAppend: rarely,
  provider,
});
const module = fc.record({
  providers: few(provider, 3),
  builtIns: few(provider),
  children: few(entry, 2),
  reExports: fc.boolean(),
  settles: few(fc.tuple(token, fc.constantFrom('Mod', 'Job'))),
  decorates: few(token),
  hasMeta: rarely,
  usesBuilder: rarely,
});
const step = fc.oneof(
  { weight: 4, arbitrary: fc.uniqueArray(fc.nat(3), { minLength: 1, maxLength: 2 }) },
  fc.constant('rollback'),
);
const stories = fc.record({
  modules: fc.array(module, { minLength: MODULES + 1, maxLength: MODULES + 1 }),
  /** The entries that come and go: in the root, or in a module below it. */
  plugIns: fc.array(fc.tuple(entry, fc.boolean()), { minLength: 4, maxLength: 4 }),
  steps: fc.array(step, { minLength: 4, maxLength: 7 }),
});

/** An instance that spells out what it was built from, and fails if it is used or disposed after disposal. */
class Part {
  static open = new Set<Part>();

  constructor(
    readonly label: string,
    readonly need: unknown,
  ) {
    Part.open.add(this);
  }

  onDispose() {
    if (!Part.open.delete(this)) Part.open.add(new Part(`${this.label} disposed twice`, undefined));
  }

  toString() {
    return `${Part.open.has(this) ? '' : 'disposed '}${this.label}(${this.need})`;
  }
}

function declare({ token: index, form, fallback, isForward }, label) {
  // Only the first token is ever needed, which rules out cycles.
  const need = index === 0 ? new InjectionToken('ABSENT') : TOKENS[0]!;
  const deps = [{ token: need, optional: true }];
  class Made extends Part {
    constructor(@inject(need) @optional() value) {
      super(label, value);
    }
  }
  class Maker {
    @factoryMethod()
    make(@inject(need) @optional() value) {
      return new Part(label, value);
    }
  }
  const use = {
    class: { useClass: Made },
    value: { useValue: label },
    alias: index === 0 ? { useValue: label } : { useToken: need },
    factory: { useFactory: (value) => new Part(label, value), deps },
    async: { useFactory: async (value) => new Part(label, value), deps },
    method: { useFactory: [Maker, Maker.prototype.make] },
  }[form];
  return {
    token: isForward ? forwardRef(() => TOKENS[index]) : TOKENS[index],
    ...use,
    fallback,
    multi: index === MULTI,
  };
}

function entryOf({ module: index, form, provider: own }, types, label) {
  const type = types[index];
  return {
    class: () => type,
    object: () => ({ module: type }),
    forward: () => forwardRef(() => ({ module: forwardRef(() => type) })),
    providers: () => ({
      module: type,
      [`providersPer${own.level}`]: [declare(own, label)],
      exports: [TOKENS[own.token]],
    }),
    meta: () => ({ module: type, extensionsMeta: { label } }),
    exports: () => ({ module: type, exports: [TOKENS.at(-1)] }),
  }[form]();
}

function metadataOf(drawn, types, name) {
  const children = drawn.children.filter((child) => types[child.module]);
  const [appends, imports] = [true, false].map((isAppend) =>
    children.flatMap((child, at) => (child.isAppend === isAppend ? [entryOf(child, types, `${name}>${at}`)] : [])),
  );
  const imported = children.filter((child) => !child.isAppend).map((child) => types[child.module]);
  const metadata = {
    id: name,
    imports,
    appends,
    exports: [
      ...drawn.providers.flatMap((one) => (one.isExported ? TOKENS[one.token] : [])),
      ...(drawn.reExports ? imported : []),
    ],
    defines: { builtIns: { Job: drawn.builtIns.map((one) => declare(one, `${name}.builtIn`)) } },
    extensionsMeta: drawn.hasMeta ? { [name]: true } : undefined,
    extensions: drawn.decorates.map((index) =>
      extension(({ module: home }) => {
        if (home.find(TOKENS[index]!, 'Job').length > 0) home.decorate(TOKENS[index]!, (inner) => `${name}[${inner}]`);
      }),
    ),
  };
  for (const level of ['App', 'Mod', 'Job']) {
    const list = drawn.providers.flatMap((one, at) => (one.level === level ? declare(one, `${name}.${at}`) : []));
    metadata[`providersPer${level}`] = drawn.usesBuilder && list.length === 0 ? new Providers() : list;
  }
  for (const [index, level] of imported[0] ? drawn.settles : []) {
    metadata[`resolvedCollisionsPer${level}`] = [[TOKENS[index], imported[0]]];
  }
  return metadata;
}

const views = new WeakMap();

/** Prepares what each module injects for each token in a kept scope, and looks at every provider on the way. */
const Viewer = extension((ctx) => {
  const plan = ctx.planScope('Job');
  for (const { providers } of ctx.modules) for (const each of providers) each.dependencies;
  const resolvers = ctx.modules.flatMap((each) => TOKENS.map((one) => plan.resolver(each, one, { optional: true })));
  const scope = plan.keep('view');
  views.set(ctx.generation, async () => {
    const found = [];
    for (const resolve of resolvers) found.push(String(await resolve(scope)));
    return found;
  });
});

async function describeApp({ live }: Application) {
  return {
    modules: live.modules.map(({ name, metadata, edges }) => [
      name,
      metadata.extensionsMeta?.label,
      edges.map(({ kind }) => kind),
    ]),
    warnings: live.warnings.map(({ message }) => message),
    instances: await views.get(live)(),
  };
}

const codeOf = (error) => error.code ?? Promise.reject(error);

describe('random changes, with every form of metadata', () => {
  it('give the modules, instances, warnings and errors of a fresh start, and dispose the rest once', async () => {
    const seen = { compared: 0, refused: 0, rolledBack: 0 };
    const property = fc.asyncProperty(stories, async ({ modules, plugIns, steps }) => {
      const types = [];
      for (const [index, drawn] of modules.slice(0, -1).entries()) {
        types.push(feature(`M${index}`, metadataOf(drawn, types, `M${index}`)));
      }
      const root = metadataOf({ ...modules.at(-1), decorates: [] }, [], 'Root');
      const entries = plugIns.map(([drawn, isNested], index) => {
        const written = entryOf(
          { ...drawn, form: drawn.form.replace(/class|forward/, 'object') },
          types,
          `plug${index}`,
        );
        return { written: { ...written, id: `plug${index}` }, isNested, append: drawn.isAppend };
      });
      const launch = (present) => {
        const lists = (isNested) => {
          const [appends, imports] = [true, false].map((append) =>
            present.filter((one) => one.isNested === isNested && one.append === append).map((one) => one.written),
          );
          return { imports, appends };
        };
        const Host = feature('Host', { id: 'host', ...lists(true), exports: [TOKENS.at(-1)!] });
        const { imports, appends } = lists(false);
        const defines = { ...root.defines, levels: [{ name: 'Job', within: 'Mod' }] };
        return start({ ...root, defines, imports: [Host, ...imports], appends, extensions: [Viewer] }).catch(codeOf);
      };

      Part.open.clear();
      const app = await launch([]);
      if (typeof app === 'string') return;
      const manager = app.get(ModuleManager);
      let history = [[]];
      for (const toggles of steps) {
        const present = history.at(-1);
        if (toggles === 'rollback' && history.length === 1) continue;
        const toggled = toggles === 'rollback' ? [] : toggles.map((index) => entries[index]);
        const wanted = [
          ...present.filter((one) => !toggled.includes(one)),
          ...toggled.filter((one) => !present.includes(one)),
        ];
        const next = toggles === 'rollback' ? history.slice(0, -1) : [...history, wanted];
        const edit = (tx) => {
          for (const one of toggled) {
            if (present.includes(one)) tx.remove(one.written.id);
            else tx.add(one.written, { to: one.isNested ? 'host' : undefined, append: one.append });
          }
        };
        const refusal = await (toggles === 'rollback' ? manager.rollback() : manager.change(edit)).catch(codeOf);
        await nextTurn();
        const actual = await describeApp(app);
        const open = [...Part.open].map(String);

        const fresh = await launch(next.at(-1));
        expect(refusal).to.equal(typeof fresh === 'string' ? fresh : undefined);
        seen[refusal ? 'refused' : toggles === 'rollback' ? 'rolledBack' : 'compared']++;
        if (refusal) continue;
        history = next;
        expect(actual).to.eql(await describeApp(fresh));
        expect(actual.instances.join()).to.not.include('disposed');
        expect(open).to.have.members([...Part.open].slice(open.length).map(String));
        await fresh.close();
      }
      await app.close();
      expect([...Part.open].map(String)).to.eql([]);
    });
    await fc.assert(property, { seed: 13, numRuns: 150 });
    expect(Math.min(...Object.values(seen)), JSON.stringify(seen)).to.be.above(15);
  });
});
