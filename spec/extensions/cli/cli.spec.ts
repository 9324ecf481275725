import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { runCli } from '../../../extensions/cli/cli.js';
import manifest from '../../../package.json' with { type: 'json' };
import { temporaryDirectory } from '../../support/user-project.js';

async function mortise(...args: string[]) {
  let [stdout, stderr] = ['', ''];
  const code = await runCli(args, {
    stdout: { write: (text) => (stdout += text) },
    stderr: { write: (text) => (stderr += text) },
  });
  return { code, stdout, stderr };
}

describe('the mortise command', () => {
  it('prints its version', async () => {
    expect(await mortise('--version')).to.eql({ code: 0, stdout: `${manifest.version}\n`, stderr: '' });
  });

  it('says in its help which commands create providers', async () => {
    for (const args of [[], ['routes'], ['openapi'], ['inspect']]) {
      const { code, stdout } = await mortise(...args, '--help');
      expect(code).to.equal(0);
      expect(stdout).to.include("create the application's providers");
    }
  });

  for (const [args, message] of [
    [[], 'Name a command'],
    [['constructor'], '"constructor" is not a command'],
    [['new'], 'Name the folder'],
    [['routes', '--yaml'], "Unknown option '--yaml'"],
    [['routes', 'a', 'b'], '"b" is extra'],
    [['dev', '--hto'], "Unknown option '--hto'"],
    [['dev', '--env-file', '--hot'], '--env-file needs a value'],
    [['dev', '--watch'], 'Leave out --watch'],
    [['dev', '--import', 'a.js', '--no-warnings', 'b', 'c'], '"c" is extra'],
    [['routes', '--inspect'], "Unknown option '--inspect'"],
    [['inspect', '--why'], '--why'],
    [['openapi', '--json', '--yaml'], 'not both'],
  ] as const) {
    it(`exits with 2 for \`mortise ${args.join(' ')}\``, async () => {
      const exit = await mortise(...args);
      expect(exit).to.include({ code: 2, stdout: '' });
      expect(exit.stderr).to.include(message);
    });
  }

  it('exits with 1 for a file that is missing', async () => {
    const exit = await mortise('routes', 'missing.ts');
    expect(exit).to.include({ code: 1, stdout: '' });
    expect(exit.stderr).to.include('missing.ts is not a file');
  });

  it('writes nothing if anything stands in the way of a new project', async () => {
    const folder = temporaryDirectory('new');
    mkdirSync(path.join(folder, '.git'));
    for (const name of ['README.md', 'src']) writeFileSync(path.join(folder, name), 'mine');
    const { code, stderr } = await mortise('new', folder);
    expect(code).to.equal(1);
    expect(stderr)
      .to.include(path.join(folder, 'README.md'))
      .and.include(`${path.join(folder, 'src')}\n`);
    expect(readdirSync(folder)).to.have.members(['.git', 'README.md', 'src']);
    expect(readFileSync(path.join(folder, 'README.md'), 'utf8')).to.equal('mine');
  });
});
