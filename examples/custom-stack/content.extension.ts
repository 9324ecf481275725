import { readdir } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Extension, type ExtensionContext, ExtensionGroup, injectable, InjectionToken } from 'mortise';

const FOLDER = fileURLToPath(new URL('pages/', import.meta.url));

export interface Page {
  readonly name: string;
  readonly file: string;
}

export const CONTENT = new ExtensionGroup<Page[]>('content');
export const PAGE_NAMES = new InjectionToken<string[]>('PAGE_NAMES');

/** Finds the pages, and provides their names to the whole application. */
@injectable()
export class ContentExtension implements Extension<Page[]> {
  async init(ctx: ExtensionContext): Promise<Page[]> {
    const files = (await readdir(FOLDER)).filter((file) => file.endsWith('.txt')).sort();
    const pages = files.map((file) => ({ name: basename(file, '.txt'), file: join(FOLDER, file) }));
    ctx.root.addProvider('App', { token: PAGE_NAMES, useValue: pages.map(({ name }) => name) });
    return pages;
  }
}
