import { expect } from 'chai';
import manifest from '../../package.json' with { type: 'json' };
import type { Child } from '../support/child-process.js';
import { gitUrl, packedTarball, UserProject } from '../support/user-project.js';

/** These need an optional peer, which the user installs. */
const WITH_PEERS = ['mortise/otel', 'mortise/trpc'];
const ENTRY_POINTS = Object.keys(manifest.exports)
  .filter((subpath) => subpath !== './package.json')
  .map((subpath) => manifest.name + subpath.slice(1))
  .filter((name) => !WITH_PEERS.includes(name));

const APP = `
import { type Extension, type ExtensionContext, featureModule, injectable, type ModuleMetadata } from 'mortise';
import { RequestContext } from 'mortise/http';
import { controller, restRootModule, route, serve } from 'mortise/rest';

declare module 'mortise' {
  interface ModuleMetadata {
    readonly owner?: string;
  }
}

// @ts-expect-error The application's own key is typed.
export const wrongOwner: ModuleMetadata = { owner: 7 };
// @ts-expect-error So is a key that one of the package's extensions adds.
export const wrongControllers: ModuleMetadata = { controllers: 7 };
// @ts-expect-error Other keys are refused.
export const unknownKey: ModuleMetadata = { onwer: 'billing' };

@injectable()
class Owners {
  readonly names: string[] = [];
}

@injectable()
class OwnersExtension implements Extension<void> {
  constructor(private readonly owners: Owners) {}

  async init(ctx: ExtensionContext): Promise<void> {
    for (const { metadata } of ctx.modules) if (metadata.owner) this.owners.names.push(metadata.owner);
  }
}

@featureModule({
  defines: { moduleKeys: ['owner'] },
  providersPerApp: [Owners],
  extensions: [{ extension: OwnersExtension }],
})
class OwnersModule {}

@controller()
class OwnersController {
  constructor(private readonly owners: Owners, private readonly ctx: RequestContext) {}

  @route('POST', 'owners')
  echo(): unknown {
    return this.ctx.body;
  }

  @route('GET', 'owners')
  list(): { owners: string[] } {
    return { owners: this.owners.names };
  }
}

@restRootModule({ owner: 'billing', imports: [OwnersModule], controllers: [OwnersController] })
class AppModule {}

await serve(AppModule, { port: 0 });
`;

for (const [origin, locate] of [
  ['a packed tarball', packedTarball],
  ['a git URL', gitUrl],
] as const) {
  describe(`the package, installed from ${origin}`, () => {
    let project: UserProject;
    let server: Child | undefined;

    before('install it, and compile a strict application and all declarations', async () => {
      project = await UserProject.create([await locate()]);
      await project.write({
        'src/main.ts': APP,
        'src/entry-points.ts': ENTRY_POINTS.map((name, index) => `export * as entry${index} from '${name}';`).join(
          '\n',
        ),
      });
      await project.compile();
    });

    afterEach(() => server?.stop());

    it('answers over HTTP, with a module key that the application defined, and ends cleanly', async () => {
      server = project.start('dist/main.js');

      const response = await fetch(`${await server.address()}/owners`);

      expect(response.status).to.equal(200);
      expect(await response.json()).to.deep.equal({ owners: ['billing'] });
      expect(await server.stop()).to.include({ code: 0, stderr: '' });
    });

    it('loads every entry point without development dependencies', async () => {
      expect(await project.start('dist/entry-points.js').exited).to.include({ code: 0, stderr: '' });
    });

    it('loads a lazy part on first use, which shares its classes with the rest', async () => {
      server = project.start('dist/main.js');
      const url = `${await server.address()}/owners`;
      const form = new FormData();
      form.set('name', 'Zoë');

      const accepted = await fetch(url, { method: 'POST', body: form });
      const headers = { 'content-type': 'multipart/form-data' };
      const refused = await fetch(url, { method: 'POST', headers, body: 'no boundary' });

      expect(await accepted.json()).to.deep.equal({ name: 'Zoë' });
      expect(refused.status).to.equal(400);
    });

    it('keeps the names of the classes and functions that it exports', async () => {
      await project.write({
        'names.js': `
          import * as entries from './dist/entry-points.js';
          const exported = Object.values(entries).flatMap(Object.entries);
          const names = exported.filter(([, value]) => typeof value === 'function').map(([, { name }]) => name);
          console.log(JSON.stringify(names));`,
      });

      const names = JSON.parse((await project.start('names.js').exited).stdout) as string[];

      expect(names).to.include.members(['MortiseError', 'HttpModule', 'serve']);
      expect(names.filter((name) => /^_|\$/.test(name))).to.deep.equal([]);
    });

    it('maps a stack trace to the TypeScript that it ships', async () => {
      await project.write({
        'trace.js': `
          process.setSourceMapsEnabled(true);
          const { HttpError } = await import('mortise/http');
          new HttpError(7);`,
      });

      const { stderr } = await project.start('trace.js').exited;

      expect(stderr).to.match(/at assertStatus \(.*node_modules.mortise.extensions.http.http-error\.ts:\d+/);
    });

    it('keeps its inner files private', async () => {
      await project.write({ 'inner.js': `import 'mortise/dist/kernel/index.js';` });

      expect((await project.start('inner.js').exited).stderr).to.include('ERR_PACKAGE_PATH_NOT_EXPORTED');
    });
  });
}

describe('the package, installed with its optional peers', () => {
  it('loads the entry points that need them', async () => {
    const peers = Object.entries(manifest.peerDependencies).map(([name, range]) => `${name}@${range}`);
    const project = await UserProject.create([await packedTarball(), ...peers]);
    await project.write({ 'peers.mjs': WITH_PEERS.map((name) => `import '${name}';`).join('\n') });

    expect(await project.start('peers.mjs').exited).to.include({ code: 0, stderr: '' });
  });
});
