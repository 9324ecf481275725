import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { CHECKOUT } from '../support/child-process.js';
import { diagnose, expectedErrors, withoutDirectives } from '../support/type-errors.js';
import { atInstalledVersion, packedTarball, UserProject } from '../support/user-project.js';

const FOLDER = path.join(CHECKOUT, 'spec/types');
const LIBRARIES = ['zod', 'valibot', '@valibot/to-json-schema', 'arktype'];
const COMPILERS = { 6: 'typescript', 7: 'typescript-7' };
const DECORATORS = {
  experimental: [],
  standard: ['--experimentalDecorators', 'false', '--emitDecoratorMetadata', 'false'],
};
/** How many lines of a message someone reads before they give up. */
const FIRST_LINES = 3;

const sources = readdirSync(FOLDER).map((name) => [`src/${name}`, readFileSync(path.join(FOLDER, name), 'utf8')]);

describe('the mistakes in spec/types, against the packed package', () => {
  let project: UserProject;

  before(async () => {
    const libraries = await Promise.all(LIBRARIES.map(atInstalledVersion));
    project = await UserProject.create([await packedTarball(), 'typescript-7@npm:typescript@7', ...libraries]);
    await project.write(Object.fromEntries(sources.map(([file, text]) => [file, withoutDirectives(text!)])));
  });

  for (const [version, compiler] of Object.entries(COMPILERS)) {
    for (const [kind, flags] of Object.entries(DECORATORS)) {
      it(`are refused by name on TypeScript ${version}, with ${kind} decorators`, async () => {
        const tsc = path.join(project.directory, 'node_modules', compiler, 'bin/tsc');
        expect(await project.run(process.execPath, [tsc, '--version'])).to.include(`Version ${version}.`);

        const actual = await diagnose(tsc, [...flags, '--skipLibCheck'], project.directory);
        const expected = new Map(sources.flatMap(([file, text]) => expectedErrors(file!, text!)));
        expect(expected).not.to.be.empty;
        const faults = [...actual].filter(([place]) => !expected.has(place)).map((entry) => entry.join(' '));
        for (const [place, words] of expected) {
          const start = actual
            .get(place)
            ?.flatMap((message) => message.split('\n').slice(0, FIRST_LINES))
            .join('\n');
          if (!start?.includes(words)) faults.push(`${place} should say "${words}", but ${start ?? 'compiles'}`);
        }
        expect(faults, faults.join('\n')).to.be.empty;
      });
    }
  }
});
