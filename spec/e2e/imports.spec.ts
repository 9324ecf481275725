import { expect } from 'chai';
import { loadedBy } from '../support/loaded-modules.js';

describe('importing mortise', () => {
  it('loads the kernel and its three libraries: no extension, and no node:http', async () => {
    const { files, packages, builtIns } = await loadedBy('mortise');
    expect(files).to.include('kernel/app/application.ts');
    expect(files.filter((file) => !file.startsWith('kernel/'))).to.eql([]);
    expect(packages).to.eql(['eventemitter3', 'reflect-metadata', 'toposort']);
    expect(builtIns).to.have.members(['node:async_hooks', 'node:timers/promises', 'node:util']);
  });
});

describe('importing mortise/rest', () => {
  it('loads no other extension, and no library that only another needs', async () => {
    const { files, packages } = await loadedBy('mortise/rest');

    const extensions = new Set(files.flatMap((file) => /^extensions\/([^/]+)/.exec(file)?.[1] ?? []));
    expect([...extensions]).to.have.members([
      'rest',
      'http',
      'routing',
      'guards',
      'body',
      'interceptors',
      'logger',
      'kit',
    ]);
    expect(packages).to.have.members(['cookie', 'eventemitter3', 'reflect-metadata', 'toposort']);
  });
});

describe('importing mortise/kit', () => {
  it('loads only the kernel besides', async () => {
    const { files, packages } = await loadedBy('mortise/kit');
    expect(files).to.include('extensions/kit/index.ts');
    expect(files.filter((file) => !/^(kernel|extensions\/kit)\//.test(file))).to.eql([]);
    expect(packages).to.eql(['eventemitter3', 'reflect-metadata', 'toposort']);
  });
});

for (const name of ['health', 'static', 'jwt']) {
  describe(`importing mortise/${name}`, () => {
    it('loads no OpenAPI code', async () => {
      const { files } = await loadedBy(`mortise/${name}`);
      expect(files).to.include(`extensions/${name}/index.ts`);
      expect(files.filter((file) => file.startsWith('extensions/openapi/'))).to.eql([]);
    });
  });
}

describe('importing mortise/logger', () => {
  it('loads no HTTP code and no logging library', async () => {
    const { files, packages, builtIns } = await loadedBy('mortise/logger');
    expect(files).to.include('extensions/logger/index.ts');
    expect(files.filter((file) => !/^(kernel|extensions\/(logger|kit))\//.test(file))).to.eql([]);
    expect(packages).to.eql(['eventemitter3', 'reflect-metadata', 'toposort']);
    expect(builtIns.filter((name) => name.includes('http'))).to.eql([]);
  });
});

describe('importing mortise/openapi', () => {
  it('loads neither yaml nor Swagger UI with the entry point', async () => {
    const { files, packages } = await loadedBy('mortise/openapi');
    expect(files).to.include('extensions/openapi/swagger-ui.ts');
    expect(packages).not.to.include('yaml').and.not.to.include('swagger-ui-dist');
  });
});

describe('importing the worker example', () => {
  it('loads no HTTP code', async () => {
    const { files, packages, builtIns } = await loadedBy(
      new URL('../../examples/worker/app.module.ts', import.meta.url).href,
    );
    const extensions = files.flatMap((file) => /^extensions\/([^/]+)/.exec(file)?.[1] ?? []);
    expect([...new Set(extensions)]).to.have.members(['kit', 'logger', 'schedule']);
    expect(packages).to.eql(['croner', 'eventemitter3', 'reflect-metadata', 'toposort']);
    expect(builtIns.filter((name) => /^node:(http|net|tls)/.test(name))).to.eql([]);
  });
});
