import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import type { Handler } from 'mortise/http';
import { resource } from './resource.js';
import type { SwaggerOAuthOptions } from './settings.js';

const HTML = 'text/html; charset=utf-8';
const CSS = 'text/css; charset=utf-8';
const SCRIPT = 'text/javascript; charset=utf-8';

// Connections stay open to any host, since `servers` and OAuth flows may name one.
const POLICY = "script-src 'self'; object-src 'none'; base-uri 'none'";

// It takes every address from its own, which is the one that the browser sees, a proxy's prefix included.
const START = `'use strict';
const url = new URL('../openapi.json', document.currentScript.src).href;
// Swagger UI resolves a relative OAuth URL against the server's, which works only if that one is absolute.
const serverEffectiveValue = (select) => (state, ...args) => {
  const server = select(...args);
  return server?.startsWith('.') ? new URL(server, url).href : server;
};
window.ui = SwaggerUIBundle({
  dom_id: '#swagger-ui',
  url,
  oauth2RedirectUrl: new URL('oauth2-redirect.html', document.currentScript.src).href,
  validatorUrl: null,
  deepLinking: true,
  plugins: [() => ({ statePlugins: { oas3: { wrapSelectors: { serverEffectiveValue } } } })],
});
window.ui.initOAuth(JSON.parse(document.currentScript.dataset.oauth));
`;

/** What is served below the page, by name. */
export const swaggerFiles: ReadonlyMap<string, Handler> = new Map([
  ['start.js', resource(SCRIPT, () => START)],
  packaged('swagger-ui-bundle.js', SCRIPT),
  packaged('swagger-ui.css', CSS),
  packaged('index.css', CSS),
  packaged('favicon-32x32.png', 'image/png'),
  packaged('oauth2-redirect.html', HTML),
  packaged('oauth2-redirect.js', SCRIPT),
]);

/** Serves the page. Its links are relative, so they differ with a trailing slash. */
export function swaggerPage(title: () => string, oauthOptions: SwaggerOAuthOptions = {}): Handler {
  const withSlash = resource(HTML, () => render('.', title(), oauthOptions));
  const withoutSlash = resource(HTML, () => render('openapi', title(), oauthOptions));
  return (ctx) => {
    ctx.res.setHeader('content-security-policy', POLICY);
    return (ctx.rawPath.endsWith('/') ? withSlash : withoutSlash)(ctx);
  };
}

function packaged(file: string, contentType: string): [string, Handler] {
  const read = (): Promise<Buffer> => readFile(createRequire(import.meta.url).resolve(`swagger-ui-dist/${file}`));
  return [file, resource(contentType, read)];
}

function render(folder: string, title: string, oauthOptions: SwaggerOAuthOptions): string {
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>${escapeHtml(title)}</title>
    <link rel="icon" type="image/png" href="${folder}/favicon-32x32.png">
    <link rel="stylesheet" href="${folder}/swagger-ui.css">
    <link rel="stylesheet" href="${folder}/index.css">
  </head>
  <body>
    <div id="swagger-ui"></div>
    <script src="${folder}/swagger-ui-bundle.js"></script>
    <script src="${folder}/start.js" data-oauth="${escapeHtml(JSON.stringify(oauthOptions))}"></script>
  </body>
</html>
`;
}

function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
