import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { BODY } from 'mortise/body';
import { ROUTES, routesOf } from 'mortise/routing';
import { ValidationModule } from 'mortise/validation';
import { extensionOf } from '../extensions/routing/fixtures.js';
import { type Described, modulesFor, operationsOf, resolved } from '../support/api-description.js';
import { run } from '../support/child-process.js';
import { rejectsWith } from '../support/errors.js';
import { start } from '../support/http.js';
import { sampleOf } from '../support/schema-sample.js';
import { temporaryDirectory } from '../support/user-project.js';

const PACKAGES = ['@readme/oas-examples@8.2.2', '@octokit/openapi@24.0.0'];

/** One for each product. The package's other files are older versions of the last, and copies with `$ref`s inlined. */
const GITHUB = ['api.github.com.json', 'ghec.json', 'ghes-3.19.json'];

const namesIn = (template: string) => template.match(/\{[^}]*\}/g) ?? [];

/** Why an operation may be refused: its path breaks OpenAPI's grammar for one. */
const FAULTS = {
  'a fragment in the path': (template: string) => template.includes('#'),
  'a name twice in the path': (template: string) => new Set(namesIn(template)).size < namesIn(template).length,
};

const faultOf = ({ template }: Described) => Object.keys(FAULTS).find((fault) => FAULTS[fault](template));
const nameOf = ({ method, template }: Described) => `${method} ${template}`;

/** Names the route in each of its answers, a refusal by validation included. */
const naming = extensionOf(
  (ctx) => {
    for (const route of routesOf(ctx)) {
      route.addStep({
        name: 'naming',
        run(request, next) {
          request.res.setHeader('x-route', route.name);
          return next(request);
        },
      });
    }
  },
  { after: [ROUTES], before: [BODY] },
);

/** Answers with the operation's first status of success, and a sample of its JSON. */
function handlerFor(description, { operation: { responses = {} } }: Described) {
  const status = Object.keys(responses).find((key) => /^2\d\d$/.test(key));
  const schema = resolved(description, responses[status ?? 'default'])?.content?.['application/json']?.schema;
  return ({ res }) => {
    if (schema) res.sendJson(sampleOf(description, schema), Number(status ?? 200));
    else res.send(undefined, Number(status ?? 204));
  };
}

function serve(description, operations: Described[]) {
  // The document's paths must come from the routes. They stay only where a schema refers into them.
  const { paths, ...root } = description;
  if (JSON.stringify([operations, root]).includes('"#/paths/')) root.paths = paths;
  const modules = modulesFor(root, operations, (described) => handlerFor(description, described));
  return start({
    imports: [...modules, ValidationModule.withParams({ validateResponses: false })],
    extensions: [naming],
  });
}

/** A request with a sample of each required parameter of the path and the query, and of a JSON body. */
function requestFor(description, { method, template, operation }: Described): [string, RequestInit] {
  const parameters = operation.parameters.map((parameter) => resolved(description, parameter));
  const textOf = (parameter) => String(sampleOf(description, parameter?.schema));
  const filled = template.replace(/\{([^}]*)\}/g, (_, name) =>
    encodeURIComponent(textOf(parameters.findLast((one) => one.in === 'path' && one.name === name))),
  );
  const query = parameters.filter((one) => one.in === 'query' && one.required).map((one) => [one.name, textOf(one)]);
  const json = method === 'GET' ? undefined : resolved(description, operation.requestBody)?.content['application/json'];
  const body = json && JSON.stringify(sampleOf(description, json.schema));
  return [
    `${filled}?${new URLSearchParams(query)}`,
    { method, body, headers: json && { 'content-type': 'application/json' } },
  ];
}

/** The document has no trailing slashes, and one spelling for paths that differ only in their parameters' names. */
const shapeOf = ({ method, template }: Described) =>
  `${method} ${template.replace(/\/$/, '').replace(/\{[^}]*\}/g, '{}')}`;

/** Calls an operation, and tells whether it succeeded. A sample may miss its schema, which validation must then say. */
async function call({ fetch, logs }, description, described: Described): Promise<boolean> {
  logs.length = 0;
  const answer = await fetch(...requestFor(description, described));
  const text = await answer.text();
  const what = `${nameOf(described)} of ${description.info.title}: ${text} ${logs.join()}`;
  expect(answer.headers.get('x-route'), what).to.equal(nameOf(described));
  if (answer.ok) return true;
  expect(answer.status, what).to.equal(400);
  expect(JSON.parse(text).errors, what).not.to.be.empty;
  return false;
}

/** Serves each description whole, and calls each of its operations once. */
async function serveAll(files: string[]) {
  const tally = { started: 0, succeeded: 0, refused: {} };
  for (const file of files) {
    const description = JSON.parse(readFileSync(file, 'utf8'));
    const sound: Described[] = [];
    for (const described of operationsOf(description)) {
      const fault = faultOf(described);
      if (fault) {
        await rejectsWith(serve(description, [described]), 'INVALID_ROUTE', nameOf(described));
        tally.refused[fault] = (tally.refused[fault] ?? 0) + 1;
      } else {
        sound.push(described);
      }
    }

    const server = await serve(description, sound);
    const documented = operationsOf(await (await server.fetch('/openapi.json')).json());
    expect(documented.map(shapeOf), file).to.include.members(sound.map(shapeOf));
    for (const described of sound) if (await call(server, description, described)) tally.succeeded++;
    tally.started += sound.length;
    await server.app.close();
  }
  return tally;
}

// The descriptions are only read. The servers that they name are never called.
describe('public API descriptions', () => {
  let packages: string;

  before(async () => {
    const cwd = temporaryDirectory('descriptions');
    writeFileSync(path.join(cwd, 'package.json'), JSON.stringify({ private: true }));
    await run('npm', ['install', '--prefer-offline', '--ignore-scripts', '--no-audit', ...PACKAGES], { cwd });
    packages = path.join(cwd, 'node_modules');
  });

  it("serves ReadMe's examples of OpenAPI 3.0 and 3.1, but for the paths that break it", async () => {
    const folder = path.join(packages, '@readme/oas-examples');
    const files = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((file) =>
      /^3\..*\.json$/.test(file),
    );
    const { started, succeeded, refused } = await serveAll(files.map((file) => path.join(folder, file)));
    expect(refused).to.eql({ 'a fragment in the path': 4, 'a name twice in the path': 1 });
    expect(started).to.equal(638);
    expect(succeeded).to.be.at.least(550);
  });

  it("serves all of GitHub's", async () => {
    const folder = path.join(packages, '@octokit/openapi/generated');
    const { started, succeeded, refused } = await serveAll(GITHUB.map((file) => path.join(folder, file)));
    expect([started, refused]).to.eql([3782, {}]);
    expect(succeeded).to.be.at.least(3700);
  });
});
