import { decodePath, type RequestContext } from 'mortise/http';
import { parsePath, type Route } from 'mortise/routing';
import { apiSegments, isNavigation, looksLikeAsset, NAVIGATION_HEADERS } from './fallback.js';
import { isServableName, locate } from './locate.js';
import type { StaticSettings } from './options.js';
import { noSuchFile, transfer } from './transfer.js';

const UNSHARED = /(?:^|,)\s*(?:private|no-store)\s*(?:,|$)/i;

/** A folder at one mount. */
export class Folder {
  /** How many segments of a request's path belong to the mount. */
  readonly #depth: number;
  readonly #apiSegments: ReadonlySet<string>;
  readonly #isGuarded: boolean;
  readonly #pageCaching: string;
  readonly #fileCaching: string;

  constructor(
    private readonly settings: StaticSettings,
    route: Route,
    routes: readonly Route[],
  ) {
    const { fallback, maxAge, immutable } = settings;
    const prefix = parsePath(route.path).slice(0, -1);
    this.#depth = prefix.length;
    this.#apiSegments = fallback ? apiSegments(prefix, routes) : new Set();
    this.#isGuarded = route.guards.length > 0;
    const audience = this.#isGuarded ? 'private' : 'public';
    this.#pageCaching = `${audience}, no-cache`;
    this.#fileCaching =
      maxAge > 0 ? `${audience}, max-age=${maxAge}${immutable ? ', immutable' : ''}` : this.#pageCaching;
  }

  readonly serve = async (ctx: RequestContext): Promise<void> => {
    const { root, index } = this.settings;
    const hasSlash = ctx.rawPath.endsWith('/');
    // Split before decoding, as the router does. Else `private%2Fa.txt` would get round a guarded mount at `private`.
    const names = ctx.rawPath
      .split('/')
      .slice(1 + this.#depth, hasSlash ? -1 : undefined)
      .map(decodePath);
    if (!names.every(isServableName)) throw noSuchFile();

    const entry = await locate(root, names);
    if (entry?.isFile && !hasSlash) return this.#send(ctx, entry.path, names);
    if (entry && !entry.isFile && index) {
      const page = await locate(root, [...names, index]);
      if (page?.isFile) return hasSlash ? this.#send(ctx, page.path, [index]) : this.#addSlash(ctx);
    }
    return this.#fallBack(ctx, names);
  };

  async #fallBack(ctx: RequestContext, names: readonly string[]): Promise<void> {
    const { root, fallback } = this.settings;
    if (!fallback || this.#apiSegments.has(names[0] ?? '') || looksLikeAsset(names.at(-1) ?? '')) throw noSuchFile();
    for (const header of NAVIGATION_HEADERS) ctx.res.vary(header);
    const page = isNavigation(ctx) ? await locate(root, fallback) : undefined;
    if (!page?.isFile) throw noSuchFile();
    return this.#send(ctx, page.path, fallback);
  }

  #send(ctx: RequestContext, path: string, names: readonly string[]): Promise<void> {
    const { index, fallback } = this.settings;
    const name = names.at(-1)!;
    // A page is always revalidated: a cached one would link to assets that a deployment has removed.
    const isPage = name === index || names.join('/') === fallback?.join('/');
    this.#setCaching(ctx, isPage ? this.#pageCaching : this.#fileCaching);
    return transfer(ctx, path, name);
  }

  /** The target is relative, so it cannot name another host, and it holds behind a proxy that strips a prefix. */
  #addSlash(ctx: RequestContext): void {
    const { rawPath, url, res } = ctx;
    this.#setCaching(ctx, this.#pageCaching);
    res.redirect(301, `.${rawPath.slice(rawPath.lastIndexOf('/'))}/${url.slice(rawPath.length)}`);
  }

  /** Keeps what an earlier step chose, unless that would let a shared cache store a guarded file. */
  #setCaching({ res }: RequestContext, caching: string): void {
    const earlier = res.getHeader('cache-control');
    if (!earlier || (this.#isGuarded && !UNSHARED.test(String(earlier)))) res.setHeader('cache-control', caching);
  }
}
