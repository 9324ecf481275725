import type { Handler } from 'mortise/http';
import { resource } from './resource.js';
import type { SwaggerOAuthOptions } from './settings.js';

const HTML = 'text/html; charset=utf-8';
const CSS = 'text/css; charset=utf-8';
const SCRIPT = 'text/javascript; charset=utf-8';

// Connections stay open to any host, since `servers` and OAuth flows may name one.
const POLICY = "script-src 'self'; object-src 'none'; base-uri 'none'";

// Swagger UI joins a form's list with commas, against OpenAPI's default of one field an item. It also runs each field
// through `JSON.parse`, which turns the text 1.10 into 1.1. This plugin hands it values that come out as they were typed.
const FORMS_PLUGIN = `const asTyped = (request) => {
  const { spec, pathName, method, requestContentType: type, requestBody: fields } = request;
  const isForm = type === 'application/x-www-form-urlencoded' || type === 'multipart/form-data';
  if (!isForm || !fields || Object.getPrototypeOf(fields) !== Object.prototype) return request;
  const operation = structuredClone(spec.paths[pathName][method]);
  const media = operation.requestBody.content[type];
  const choices = (schema) => (schema ? [schema, ...(schema.anyOf ?? schema.oneOf ?? []).flatMap(choices)] : []);
  const itemsOf = (schema) => choices(schema).flatMap(({ items }) => choices(items));
  const takes = (schema, name) => choices(schema).some((choice) => [choice.type].flat().includes(name));
  const isFile = (value) => value instanceof Blob;
  const wantsFile = ({ type, format, contentMediaType }) => format === 'binary' || (contentMediaType && !type);
  const toText = (value) => (typeof value === 'string' ? value : JSON.stringify(value));
  const requestBody = {};
  for (const [name, typed] of Object.entries(fields)) {
    const schema = media.schema?.properties?.[name];
    // A list of files begins with a sample text in the place of one.
    const listsFiles = Array.isArray(typed) && (typed.some(isFile) || itemsOf(schema).some(wantsFile));
    const value = listsFiles ? typed.filter(isFile) : typed;
    const encoding = ((media.encoding ??= {})[name] ??= {});
    const hasStyle = (encoding.style ?? encoding.explode ?? encoding.allowReserved) !== undefined;
    if (takes(schema, 'array') && !value?.length) continue;
    if (listsFiles || isFile(value)) {
      requestBody[name] = value;
    } else if (!Array.isArray(value)) {
      requestBody[name] = hasStyle && takes(schema, 'object') ? value : JSON.stringify(toText(value ?? ''));
    } else if (!hasStyle && encoding.contentType?.startsWith('application/json')) {
      const isText = itemsOf(schema).some((item) => takes(item, 'string'));
      requestBody[name] = JSON.stringify('[' + value.map((item) => (isText ? JSON.stringify(item) : toText(item))) + ']');
    } else {
      if (!hasStyle) encoding.explode = true;
      requestBody[name] = JSON.stringify(value.map(toText));
    }
  }
  const paths = { [pathName]: { ...spec.paths[pathName], [method]: operation } };
  return { ...request, spec: { ...spec, paths }, requestBody };
};
const forms = ({ fn: { buildRequest, execute } }) => ({
  fn: { buildRequest: (request) => buildRequest(asTyped(request)), execute: (request) => execute(asTyped(request)) },
});`;

// It takes every address from its own, which is the one that the browser sees, a proxy's prefix included.
const START = `'use strict';
const url = new URL('../openapi.json', document.currentScript.src).href;
// Swagger UI resolves a relative OAuth URL against the server's, which works only if that one is absolute.
const serverEffectiveValue = (select) => (state, ...args) => {
  const server = select(...args);
  return server?.startsWith('.') ? new URL(server, url).href : server;
};
${FORMS_PLUGIN}
window.ui = SwaggerUIBundle({
  dom_id: '#swagger-ui',
  url,
  oauth2RedirectUrl: new URL('oauth2-redirect.html', document.currentScript.src).href,
  validatorUrl: null,
  deepLinking: true,
  plugins: [forms, () => ({ statePlugins: { oas3: { wrapSelectors: { serverEffectiveValue } } } })],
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
  const read = async (): Promise<Buffer> => (await import('./swagger-ui.embed.js')).read(file);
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
