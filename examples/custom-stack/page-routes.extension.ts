import { readFile } from 'node:fs/promises';
import { type Extension, type ExtensionContext, injectable } from 'mortise';
import { defineRoute, type RouteDefinition } from 'mortise/routing';
import { CONTENT, type Page } from './content.extension.js';

/** Gives a route to each page that the `CONTENT` group found. */
@injectable()
export class PageRoutesExtension implements Extension<RouteDefinition[]> {
  async init(ctx: ExtensionContext): Promise<RouteDefinition[]> {
    return Promise.all(ctx.results(CONTENT).flat().map(routeFor));
  }
}

async function routeFor({ name, file }: Page): Promise<RouteDefinition> {
  // Read at start-up, so that no request touches the disk.
  const text = await readFile(file, 'utf8');
  return defineRoute({ method: 'GET', path: `pages/${name}`, handler: () => text });
}
