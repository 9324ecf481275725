import { expect } from 'chai';
import fc from 'fast-check';
import {
  Application,
  featureModule,
  inject,
  injectable,
  InjectionToken,
  ModuleManager,
  optional,
  forwardRef,
  Providers,
} from 'mortise';
import { Logger } from 'mortise/logger';
import { getContent, oasGuard, oasRoute, OpenapiModule, property, REQUIRED } from 'mortise/openapi';
import {
  controller,
  defineRoute,
  HTTP_BODY,
  HTTP_INTERCEPTORS,
  HttpErrorHandler,
  HttpModule,
  HttpServer,
  limits,
  restModule,
  route,
  ROUTER,
  ROUTES,
  skipBodyParsing,
} from 'mortise/rest';
import { ValidationModule } from 'mortise/validation';
import { RecordingLogger, restRoot, start } from '../support/http.js';

const GREETING = new InjectionToken<string>('GREETING');
const CURRENCY = new InjectionToken<string>('CURRENCY');
const ROUTE_LIST = new InjectionToken<() => string[]>('ROUTE_LIST');

@oasGuard({ securitySchemeObject: { type: 'apiKey', in: 'header', name: 'x-key' } })
class KeyGuard {
  canActivate(ctx) {
    return ctx.headers['x-key'] === 'open';
  }
}

function wrapIn(key: string) {
  @injectable()
  class Wrapper {
    async intercept(next) {
      return { [key]: await next.handle() };
    }
  }
  return { token: HTTP_INTERCEPTORS, useClass: Wrapper, multi: true };
}

/** Each has a model called `Item`, which requires its own `field`. */
function itemsModule(field: string) {
  class Item {}
  property({ [REQUIRED]: true, type: 'integer' })(Item.prototype, field);
  @controller()
  class ItemsController {
    @oasRoute('POST', '', { requestBody: { content: getContent({ mediaType: 'application/json', model: Item }) } })
    create(@inject(HTTP_BODY) item) {
      return item;
    }
  }
  return moduleOf({ controllers: [ItemsController], providersPerMod: [wrapIn(field)] });
}

function moduleOf(metadata) {
  @restModule(metadata)
  class PluginModule {}
  return PluginModule;
}

/** A singleton, so that an instance kept for too long shows in its answer. */
@controller({ isSingleton: true })
class InfoController {
  constructor(
    @inject(GREETING) @optional() private readonly greeting,
    @inject(CURRENCY) @optional() private readonly currency,
  ) {}

  @route('GET', 'info')
  read() {
    return { greeting: this.greeting, currency: this.currency };
  }
}

@controller()
class GreeterController {
  @route('GET', '')
  greet(@inject(GREETING) greeting) {
    return greeting;
  }
}

const fail = () => {
  throw new Error('broken on purpose');
};
class FailsToCommit {
  init(ctx) {
    ctx.onCommit(fail);
  }
}

const UNIT = new InjectionToken<string>('UNIT');
const PRICE = new InjectionToken<string>('PRICE');

function* priceProviders() {
  yield { token: PRICE, useFactory: async (unit) => `1 ${unit}`, deps: [UNIT] };
}

/** Has its own providers at both levels, and takes `CURRENCY` through them. */
@controller({
  providersPerRou: new Providers().useFactory(UNIT, (currency) => currency.toLowerCase(), [CURRENCY]),
  providersPerReq: priceProviders(),
})
@limits({ bodyBytes: 20 })
class TillController {
  @route('POST', '', [[KeyGuard, 'till']], [wrapIn('till').useClass])
  @route('POST', 'open')
  pay(@inject(PRICE) price, @inject(HTTP_BODY) body) {
    return { price, body };
  }

  @skipBodyParsing()
  @route('POST', 'raw')
  raw(@inject(HTTP_BODY) body) {
    return { isParsed: body !== undefined };
  }
}

class StatusRoute {
  init() {
    return [
      defineRoute({ method: 'GET', path: 'status', handler: () => 'up', guards: [[KeyGuard, { made: 'anew' }]] }),
    ];
  }
}

const currency = (level: string, useValue: string) =>
  moduleOf({ [`providersPer${level}`]: [{ token: CURRENCY, useValue }], exports: [CURRENCY] });
const [Pound, Yen] = [currency('Rou', 'GBP'), currency('Rou', 'JPY')];
const Till = moduleOf({ controllers: [TillController] });

const Books = itemsModule('pages');
const POOL = {
  books: { module: Books, path: 'books' },
  lockedBooks: { module: Books, path: 'locked', guards: [KeyGuard] },
  films: { module: itemsModule('minutes'), path: 'films' },
  // Conflicts with `books` in the same parent.
  songs: { module: itemsModule('seconds'), path: 'books', guards: [KeyGuard] },
  // Needs `english` or `french`.
  greeter: { module: moduleOf({ controllers: [GreeterController] }), path: 'greet' },
  english: { module: moduleOf({ providersPerApp: [{ token: GREETING, useValue: 'hello' }] }) },
  french: { module: moduleOf({ providersPerApp: [{ token: GREETING, useValue: 'salut' }] }) },
  euro: { module: moduleOf({ providersPerMod: [{ token: CURRENCY, useValue: 'EUR' }], exports: [CURRENCY] }) },
  envelope: { module: moduleOf({ providersPerApp: [wrapIn('data')] }) },
  validation: { module: ValidationModule },
  openapi: OpenapiModule.withParams({ info: { title: 'Pool', version: '1' } }),
  badFactory: { module: moduleOf({ providersPerApp: [{ token: 'broken', useFactory: fail }] }) },
  badCommit: { module: moduleOf({ extensions: [{ extension: FailsToCommit, after: [ROUTER] }] }) },
};
/** The other forms that a module's HTTP metadata, and an entry's, can take. */
const FORMS = {
  // These three conflict in the same parent.
  poundTill: { module: Till, path: 'till', providersPerRou: [{ token: CURRENCY, useValue: 'GBP' }] },
  settledTill: {
    module: moduleOf({
      imports: [Pound, Yen],
      resolvedCollisionsPerRou: [[CURRENCY, Yen]],
      controllers: [TillController],
    }),
    path: 'till',
  },
  // Needs a currency from the application, and conflicts in any parent.
  topTill: { module: forwardRef(() => Till), absolutePath: 'till', providersPerReq: [wrapIn('entry')] },
  dollar: { module: moduleOf({ providersPerApp: [{ token: CURRENCY, useValue: 'USD' }] }) },
  appended: { module: moduleOf({ appends: [{ module: Books, path: 'locked' }], guards: [KeyGuard] }), path: '' },
  byGuards: {
    module: moduleOf({ appends: [moduleOf({ imports: [{ module: Books, path: ':shelf' }] })] }),
    guards: [[KeyGuard, 1]],
  },
  unmounted: { module: Books },
  status: { module: moduleOf({ extensions: [{ extension: StatusRoute, group: ROUTES }] }) },
  perRoute: { module: Books, path: 'books', providersPerRou: [wrapIn('route')] },
  ownErrors: {
    module: Books,
    path: 'locked',
    guards: [KeyGuard],
    providersPerReq: [{ token: HttpErrorHandler, useValue: { handleError: (error) => `own ${error.status}` } }],
  },
  smallBodies: HttpModule.withParams({ limits: { bodyBytes: 10 } }),
};
const entryOf = (id: string) => ({ ...(POOL[id] ?? FORMS[id]), id });

/** The ids that the root imports, and those that its module `shop` does. */
interface Layout {
  root: string[];
  shop: string[];
}

async function startWith({ root, shop }: Layout) {
  let routes: string[] = [];
  class ListRoutes {
    init(ctx) {
      ctx.onCommit(() => void (routes = ctx.results(ROUTER)[0].routes.map(String)));
    }
  }
  @featureModule({ imports: shop.map(entryOf), controllers: [InfoController] })
  class ShopModule {}
  const providersPerApp = [
    { token: Logger, useValue: new RecordingLogger() },
    { token: ROUTE_LIST, useValue: () => routes },
  ];
  return Application.create(
    restRoot({
      imports: [{ id: 'shop', module: ShopModule, path: 'shop' }, ...root.map(entryOf)],
      controllers: [InfoController],
      extensions: [{ extension: ListRoutes, after: [ROUTER] }],
      providersPerApp,
    }),
  );
}

const post = (body: object, key = 'open'): RequestInit => ({
  method: 'POST',
  headers: { 'content-type': 'application/json', 'x-key': key },
  body: JSON.stringify(body),
});

const PROBES = ['', '/shop'].flatMap((prefix): [string, RequestInit?][] => [
  [`${prefix}/info`],
  [`${prefix}/greet`],
  [`${prefix}/openapi.json`],
  [`${prefix}/status`, { headers: { 'x-key': 'open' } }],
  [`${prefix}/till/open`, post({})],
  [`${prefix}/till/raw`, post({})],
  ...['books', 'locked', 'films', 'till'].flatMap((path): [string, RequestInit][] => [
    [`${prefix}/${path}`, post({ pages: 1, minutes: 2, seconds: 3 })],
    [`${prefix}/${path}`, post({}, 'wrong')],
  ]),
]);

async function observe(app: Application) {
  const answers: string[] = [];
  for (const [path, init] of PROBES) {
    const answer = await app.get(HttpServer).fetch(new Request(`http://localhost${path}`, init));
    answers.push(`${path} ${answer.status} ${await answer.text()}`);
  }
  return { routes: app.get(ROUTE_LIST)(), answers, warnings: app.live.warnings };
}

/** What a fresh application shows, or nothing if it does not start. */
async function observeFresh(layout: Layout) {
  const app = await startWith(layout).catch(() => undefined);
  return app && observe(app).finally(() => app.close());
}

describe('extensions, when modules change', () => {
  async function checkAgainstFreshStarts(ids: string[]) {
    // A step takes a module away if it is there, and otherwise adds it.
    const step = fc.record({ id: fc.constantFrom(...ids), parent: fc.constantFrom('root', 'shop') });
    const change = fc.array(fc.noBias(step), { minLength: 1, maxLength: 3 });
    const action = fc.oneof({ arbitrary: change, weight: 4 }, fc.constant('rollback' as const));
    const seen = { changed: 0, failed: 0, rolledBack: 0 };

    const series = fc.asyncProperty(fc.array(action, { minLength: 1, maxLength: 14, size: 'max' }), async (actions) => {
      const layout: Layout = { root: ['validation', 'openapi', 'books'], shop: ['films'] };
      const history = [{ layout, expected: await observeFresh(layout) }];
      const app = await startWith(layout);
      const modules = app.get(ModuleManager);
      try {
        for (const steps of actions) {
          if (steps === 'rollback') {
            const isPossible = modules.historyLength > 0;
            const error = await modules.rollback().catch((cause) => cause);
            expect(error?.code).to.equal(isPossible ? undefined : 'NO_HISTORY');
            if (isPossible && history.pop()) seen.rolledBack++;
          } else {
            const next = structuredClone(history.at(-1)!.layout);
            const edits = steps.map(({ id, parent }) => {
              const holder = [next.root, next.shop].find((ids) => ids.includes(id));
              if (holder) holder.splice(holder.indexOf(id), 1);
              else next[parent].push(id);
              return (tx) => (holder ? tx.remove(id) : tx.add(entryOf(id), parent === 'shop' ? { to: 'shop' } : {}));
            });
            const expected = await observeFresh(next);
            const error = await modules.change((tx) => edits.forEach((edit) => edit(tx))).catch((cause) => cause);
            expect(!error, `a change fails exactly when start-up would (${error})`).to.equal(Boolean(expected));
            if (expected) history.push({ layout: next, expected });
            seen[expected ? 'changed' : 'failed']++;
          }
          expect(await observe(app)).to.deep.equal(history.at(-1)!.expected);
        }
      } finally {
        await app.close();
      }
    });

    await fc.assert(series, { seed: 4, numRuns: 10 });
    for (const [outcome, count] of Object.entries(seen)) expect(count, outcome).to.be.above(4);
  }

  it('equal those of a fresh application after any series of changes, failures and rollbacks', () =>
    checkAgainstFreshStarts(Object.keys(POOL)));

  it('equal those of a fresh application for every form of HTTP metadata', () =>
    checkAgainstFreshStarts([...Object.keys(FORMS), 'books', 'envelope']));

  it('switch routes, guards, interceptors, validation and the document at one instant', async () => {
    const { app, fetch } = await start({ imports: ['validation', 'openapi', 'books'].map(entryOf) });
    const look = async () => {
      const { paths, components } = await (await fetch('/openapi.json')).json();
      return {
        paths: Object.keys(paths).sort(),
        required: components.schemas.Item.required,
        isSecured: 'security' in paths['/books'].post,
        greeting: (await fetch('/greet')).status,
        withoutKey: (await fetch('/books', post({ pages: 1 }, 'wrong'))).status,
        fault: (await (await fetch('/books', post({}))).json()).detail,
        answer: await (await fetch('/books', post({ pages: 1, seconds: 2 }))).json(),
      };
    };
    const before = {
      paths: ['/books'],
      required: ['pages'],
      isSecured: false,
      greeting: 404,
      withoutKey: 200,
      fault: 'Invalid body at /pages: is required.',
      answer: { pages: { pages: 1 } },
    };
    expect(await look()).to.deep.equal(before);

    let justBeforeTheSwap;
    class LookLast {
      async init() {
        justBeforeTheSwap = await look();
      }
    }
    await app.get(ModuleManager).change((tx) => {
      tx.remove('books');
      for (const id of ['songs', 'english', 'greeter']) tx.add(entryOf(id));
      tx.add(moduleOf({ extensions: [{ extension: LookLast, after: [ROUTER] }] }));
    });
    expect(justBeforeTheSwap).to.deep.equal(before);
    expect(await look()).to.deep.equal({
      paths: ['/books', '/greet'],
      required: ['seconds'],
      isSecured: true,
      greeting: 200,
      withoutKey: 401,
      fault: 'Invalid body at /seconds: is required.',
      answer: { seconds: { seconds: 2 } },
    });

    await app.get(ModuleManager).rollback();
    expect(await look()).to.deep.equal(before);
  });

  for (const [module, path, init, without, withIt] of [
    [ValidationModule, '/books', post({}), 200, 400],
    [OpenapiModule, '/openapi.json', undefined, 404, 200],
  ] as const) {
    it(`let ${module.name} itself be added, removed and brought back`, async () => {
      const { app, fetch } = await start({ imports: [entryOf('books')] });
      const modules = app.get(ModuleManager);
      const statuses = [(await fetch(path, init)).status];
      for (const change of [() => modules.add(module), () => modules.remove(module), () => modules.rollback()]) {
        await change();
        statuses.push((await fetch(path, init)).status);
      }
      expect(statuses).to.deep.equal([without, withIt, without, withIt]);
    });
  }
});
