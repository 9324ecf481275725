import { cp, readFile } from 'node:fs/promises';
import path from 'node:path';
import { expect } from 'chai';
import manifest from '../../package.json' with { type: 'json' };
import { CHECKOUT, run } from '../support/child-process.js';
import { atInstalledVersion, packedTarball, UserProject } from '../support/user-project.js';

interface Peer {
  readonly extension: string;
  /** Packages that must have the peer's version. */
  readonly companions?: readonly string[];
  /** Packages that the specs or the sources use, which are installed beside it so that there is one copy of the peer. */
  readonly others: readonly string[];
  /** Code that uses its types. */
  readonly sources?: readonly string[];
}

const PEERS: Record<keyof typeof manifest.peerDependencies, Peer> = {
  '@opentelemetry/api': { extension: 'otel', others: ['@opentelemetry/sdk-metrics', '@opentelemetry/sdk-trace-node'] },
  '@trpc/server': {
    extension: 'trpc',
    companions: ['@trpc/client'],
    others: ['zod'],
    sources: ['examples/trpc', 'spec/extensions/trpc/client.types.ts'],
  },
};

for (const [peer, range] of Object.entries(manifest.peerDependencies)) {
  const oldest = range.replace('^', '');

  describe(`${peer} ${oldest}, the oldest that the package allows`, () => {
    const { extension, companions = [], others, sources = [] } = PEERS[peer];
    const names = [peer, ...companions, ...others];
    let project: UserProject;

    before('install it', async () => {
      const packages = [peer, ...companions].map((name) => `${name}@${oldest}`);
      packages.push(...(await Promise.all(others.map(atInstalledVersion))));
      project = await UserProject.create([await packedTarball(), ...packages]);
    });

    it('has every type that the declarations use, and infers the same for a program', async () => {
      for (const source of sources) {
        await cp(path.join(CHECKOUT, source), path.join(project.directory, 'src', source), { recursive: true });
      }
      const config = JSON.parse(await readFile(path.join(project.directory, 'tsconfig.json'), 'utf8'));
      // tRPC's own declarations need these.
      config.compilerOptions.lib.push('DOM', 'ESNext.Disposable');
      await project.write({
        'tsconfig.json': JSON.stringify(config),
        'src/entry-point.ts': `export * from 'mortise/${extension}';`,
      });

      await project.compile();

      expect(await project.start('dist/entry-point.js').exited).to.include({ code: 0, stderr: '' });
    });

    it(`passes the specs of mortise/${extension}`, async () => {
      const redirect = './spec/e2e/fixtures/redirect-peers.js';
      const options = {
        cwd: CHECKOUT,
        env: { ...process.env, PEER_NAMES: names.join(), PEER_PROJECT: project.directory },
      };
      const specs = [`spec/extensions/${extension}/*.spec.ts`, 'spec/e2e/fixtures/redirected-peers.ts'];

      const output = await run('npx', ['mocha', '--node-option', `import=${redirect}`, ...specs], options);

      expect(output).to.include(`resolves ${peer} in the project`);
    });
  });
}
