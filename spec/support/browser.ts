import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, type BrowserContextOptions, chromium, type Page } from 'playwright-core';

// Without these, Chromium contacts its vendor's hosts in the background.
const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

export interface Visit {
  readonly page: Page;
  /** Console errors and uncaught exceptions, those of pop-ups included. */
  readonly errors: string[];
  /** What the page asked of any origin but its own. Each such request is stopped before it leaves the browser. */
  readonly foreignRequests: string[];
}

/** Call it in a `describe`: the suite shares one Chromium, and each visit has a fresh profile. */
export function useBrowser(): (url: string, options?: BrowserContextOptions) => Promise<Visit> {
  let browser: Browser | undefined;
  before(async () => {
    browser = await chromium.launch({ executablePath: findChromium(), args: FLAGS });
  });
  afterEach(() => Promise.all(browser?.contexts().map((context) => context.close()) ?? []));
  after(() => browser?.close());

  return async (url, options) => {
    const context = await browser!.newContext(options);
    const errors: string[] = [];
    const foreignRequests: string[] = [];
    context.on('weberror', (error) => errors.push(String(error.error())));
    context.on('console', (message) => {
      if (message.type() === 'error') errors.push(`${message.text()} (${message.location().url})`);
    });
    await context.route(
      ({ origin }) => origin !== new URL(url).origin,
      (route) => {
        foreignRequests.push(route.request().url());
        return route.abort();
      },
    );
    const page = await context.newPage();
    await page.goto(url);
    return { page, errors, foreignRequests };
  };
}

function findChromium(): string {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const found = ['chromium', 'chromium-browser']
    .flatMap((name) => folders.map((at) => join(at, name)))
    .find(existsSync);
  if (!found) throw new Error('Chromium is not on PATH. On Debian, run `apt-get install chromium`.');
  return found;
}
