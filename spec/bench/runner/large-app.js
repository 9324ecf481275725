// Writes an application of many modules, each with 10 routes and a chain of 5 services, as one compiled file.
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { compile, DIST } from './build.js';

/** How many spare modules an application has. Each change adds one, and is rolled back before the next. */
export const CHANGES = 20;

const times = (count, write, separator = '\n') =>
  Array.from({ length: count }, (_, index) => write(index)).join(separator);

// `__N__` stands for the module's number: a module is compiled once and then copied.
const services = (decorator) =>
  times(5, (index) =>
    index === 0
      ? `${decorator} class Service0__N__ { name(): string { return 'm__N__'; } }`
      : `${decorator} class Service${index}__N__ {
          constructor(private readonly next: Service${index - 1}__N__) {}
          name(): string { return this.next.name(); }
        }`,
  );
const providers = `[${times(5, (index) => `Service${index}__N__`, ', ')}]`;
const answer = (service, index) => `{ module: ${service}.name(), route: ${index} }`;
const routePath = (index) => (index % 2 ? `r${index}/:id` : `r${index}`);
const controller = (decorator, writeRoute) => `${decorator} class Controller__N__ {
  constructor(private readonly service: Service4__N__) {}
  ${times(10, (index) => writeRoute(index, routePath(index), answer('this.service', index)))}
}`;
const mounts = (count) => times(count, (index) => `{ module: Module${index}, path: 'm${index}' }`, ', ');

export const FRAMEWORKS = {
  mortise: {
    imports: `import { Application, injectable, ModuleManager } from 'mortise';
      import { controller, HttpServer, restModule, restRootModule, route } from 'mortise/rest';`,
    module: `${services('@injectable()')}
      ${controller('@controller()', (index, path, value) => `@route('GET', '${path}') r${index}(): object { return ${value}; }`)}
      @restModule({ controllers: [Controller__N__], providersPerMod: ${providers} }) class Module__N__ {}`,
    listen: (count) => `@restRootModule({ imports: [${mounts(count)}] }) class AppModule {}
      const app = await Application.create(AppModule);
      const { port } = new URL(await app.get(HttpServer).listen({ port: 0 }));`,
    add: `app.get(ModuleManager).add({ module: Module__N__, path: 'm__N__' })`,
    undo: `app.get(ModuleManager).rollback()`,
  },
  fastify: {
    imports: `import Fastify from 'fastify';`,
    module: `${services('')}
      async function Module__N__(app) {
        ${times(5, (index) => `app.decorate('service${index}', new Service${index}__N__(${index ? `app.service${index - 1}` : ''}));`)}
        ${times(10, (index) => `app.get('/${routePath(index)}', () => (${answer('app.service4', index)}));`)}
      }`,
    listen: (count) => `const app = Fastify();
      for (const { module, path } of [${mounts(count)}]) app.register(module, { prefix: '/' + path });
      await app.listen({ port: 0, host: '127.0.0.1' });
      const { port } = app.server.address();`,
  },
  nest: {
    imports: `import 'reflect-metadata';
      import { Controller, Get, Injectable, Module } from '@nestjs/common';
      import { NestFactory } from '@nestjs/core';
      import { FastifyAdapter } from '@nestjs/platform-fastify';`,
    module: `${services('@Injectable()')}
      ${controller("@Controller('m__N__')", (index, path, value) => `@Get('${path}') r${index}(): object { return ${value}; }`)}
      @Module({ controllers: [Controller__N__], providers: ${providers} }) class Module__N__ {}`,
    listen: (count) => `@Module({ imports: [${times(count, (index) => `Module${index}`, ', ')}] }) class AppModule {}
      const app = await NestFactory.create(AppModule, new FastifyAdapter(), { logger: ['error'] });
      await app.listen(0, '127.0.0.1');
      const { port } = app.getHttpServer().address();`,
  },
  ditsmod: {
    imports: `import { Application, controller, featureModule, injectable, LoggerConfig, Res, rootModule, route } from '@ditsmod/core';
      import { RoutingModule } from '@ditsmod/routing';`,
    module: `${services('@injectable()')}
      ${controller('@controller()', (index, path, value) => `@route('GET', '${path}') r${index}(res: Res): void { res.sendJson(${value}); }`)}
      @featureModule({ imports: [RoutingModule], controllers: [Controller__N__], providersPerMod: ${providers} })
      class Module__N__ {}`,
    listen: (count) => `@rootModule({
        imports: [RoutingModule],
        appends: [${mounts(count)}],
        providersPerApp: [{ token: LoggerConfig, useValue: { level: 'error' } }],
      })
      class AppModule {}
      const { server } = await new Application().bootstrap(AppModule);
      await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
      const { port } = server.address();`,
  },
};

/**
 * Gives the file's name, and how many modules it serves. With `changes: 'asked'` it adds a module for each line `add` on
 * its input, and rolls that back for any other. With `'at-once'` it adds one as soon as it listens.
 */
export function writeLargeApp(name, count, { changes } = {}) {
  const { imports, module, listen, add, undo } = FRAMEWORKS[name];
  const cut = '\nCUT_HERE;\n';
  const [helpers, compiledModule, compiledListen] = compile(['', module, listen(count)].join(cut)).split('CUT_HERE;');
  const numbered = (text, index) => text.replaceAll('__N__', index);
  const change = `async () => {
    ${compiledModule}
    const began = performance.now();
    await ${add};
    return performance.now() - began;
  }`;
  const endings = {
    asked: `const additions = [${times(CHANGES, (index) => numbered(change, count + index), ', ')}];
      announce(port, { startUpMs });
      for await (const line of (await import('node:readline')).createInterface(process.stdin)) {
        announce(port, { changeMs: await (line === 'add' ? additions.shift()() : ${undo}) });
      }`,
    'at-once': `announce(port, { startUpMs, changeMs: await (${numbered(change, count)})() });`,
  };

  const file = ['large', name, count, changes].filter(Boolean).join('-');
  const source = `${imports}
    import { announce } from './work.js';
    ${helpers}
    const startedAt = performance.now();
    ${times(count, (index) => numbered(compiledModule, index))}
    ${compiledListen}
    const startUpMs = performance.now() - startedAt;
    ${endings[changes] ?? 'announce(port, { startUpMs });'}`;
  writeFileSync(path.join(DIST, `${file}.js`), source);
  return { file, modules: count };
}
