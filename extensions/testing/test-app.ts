import { Application, type ApplicationOptions, type Class, MortiseError, type Token } from 'mortise';
import { type Client, type ClientOptions, createClient } from 'mortise/contract';
import { HttpServer } from 'mortise/http';
import { invalidReplacement, nameOf, type Replacements } from './replacements.js';
import { rewriterFor } from './rewriter.js';

/** The replacements, and the options of `Application.create`. */
export interface TestAppOptions extends Replacements, Omit<ApplicationOptions, 'rewriter'> {}

const OPTION_NAMES = Object.keys({
  providers: true,
  guards: true,
  modules: true,
  hookTimeoutMs: true,
  drainTimeoutMs: true,
  historyLimit: true,
  strict: true,
  dryRun: true,
} satisfies Record<keyof TestAppOptions, true>);

/**
 * Starts an application with some of its parts replaced. What is replaced is never built.
 *
 * @example
 * const app = await createTestApp(AppModule, {
 *   providers: [{ token: Mailer, useValue: outbox }],
 *   guards: [[AdminGuard, true]],
 * });
 * const response = await app.fetch('/orders');
 * await app.close();
 */
export async function createTestApp(root: Class, options: TestAppOptions = {}): Promise<TestApp> {
  const stray = Object.keys(options).find((name) => !OPTION_NAMES.includes(name));
  if (stray)
    throw invalidReplacement(`\`createTestApp\` has no option \`${stray}\`. It takes ${OPTION_NAMES.join(', ')}.`);
  return new TestApp(await Application.create(root, { ...options, rewriter: rewriterFor(options) }));
}

/** A running application under test. It opens no socket until `listen()`. */
export class TestApp {
  #origin: Promise<string> | undefined;

  constructor(readonly application: Application) {}

  /** The App or Mod instance that the root module would inject. */
  get<T>(token: Token<T>): T {
    return this.application.get(token);
  }

  /** The App or Mod instance that a module, named by class or id, would inject: a private one too. */
  async getIn<T>(module: Class | string, token: Token<T>): Promise<T> {
    const [found, ...others] = this.application.live.modules.filter(({ type, id }) => module === type || module === id);
    if (!found) throw new MortiseError('UNKNOWN_MODULE', `The application has no module ${nameOf(module)}.`);
    if (others.length === 0) return found.get(token);
    const fix = 'Give the import that you mean an id, and name that.';
    throw new MortiseError('AMBIGUOUS_MODULE', `The application has several instances of ${found.name}. ${fix}`);
  }

  /** Answers in process, with no socket. A path is taken to be on `http://localhost`. Redirects are not followed. */
  async fetch(target: string | URL | Request, init?: RequestInit): Promise<Response> {
    const isPath = typeof target === 'string' && !/^https?:\/\//i.test(target);
    return this.#server().fetch(new Request(isPath ? `http://localhost/${target.replace(/^\//, '')}` : target, init));
  }

  /**
   * Makes a client that calls contracts in process, under the application's prefix unless `baseUrl` gives another path.
   *
   * @example const result = await app.client({ headers: { authorization } })(readPost, { params: { id: 7 } });
   */
  client(options: Partial<Omit<ClientOptions, 'fetch'>> = {}): Client {
    const baseUrl = options.baseUrl ?? this.#prefix();
    return createClient({ ...options, baseUrl, fetch: (url, init) => this.fetch(url, init) });
  }

  /**
   * Listens on a free loopback port, once however often it is called, and resolves to the origin.
   *
   * @example await supertest(await app.listen()).get('/orders').expect(200);
   */
  async listen(): Promise<string> {
    return (this.#origin ??= this.#server().listen({ port: 0 }));
  }

  /** Closes the application, and its socket if it has one. */
  close(): Promise<void> {
    return this.application.close();
  }

  #prefix(): string {
    const { name, metadata } = this.application.live.root;
    const segments = (metadata.path ?? '').split('/').filter(Boolean);
    if (!segments.some((segment) => segment.startsWith(':'))) return `/${segments.join('/')}`;
    const fix = 'Give `client` a `baseUrl` that has a value in its place.';
    throw new MortiseError('INVALID_BASE_URL', `${name} has a parameter in its path, '${metadata.path}'. ${fix}`);
  }

  #server(): HttpServer {
    const server = this.application.get(HttpServer, { optional: true });
    if (server) return server;
    const fix = 'Import RestModule or RoutingModule into it, or reach its providers with `get`.';
    throw new MortiseError('NO_HTTP_SERVER', `${this.application.live.root.name} has no HTTP server to call. ${fix}`);
  }
}
