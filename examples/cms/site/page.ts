import { type Html, html } from './html.js';

const HEADERS = {
  'content-type': 'text/html; charset=utf-8',
  'cache-control': 'no-store',
  // No scripts, and no frame in which another site could steer a click onto the admin's buttons.
  'content-security-policy': "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'",
};

const STYLE = html`<style>
  :root {
    color-scheme: light dark;
    --accent: light-dark(#8a4b14, #e9b27c);
    --line: #8884;
  }
  body {
    max-width: 46rem;
    margin: 0 auto;
    padding: 1.5rem;
    font:
      1rem/1.5 system-ui,
      sans-serif;
    background: light-dark(#fdfaf5, #1d1a17);
  }
  nav {
    display: flex;
    justify-content: space-between;
    margin-bottom: 2.5rem;
    font-weight: 600;
  }
  h1 {
    font-family: Georgia, serif;
  }
  a {
    color: var(--accent);
  }
  table {
    width: 100%;
    margin-bottom: 1.5rem;
    border-collapse: collapse;
  }
  th,
  td {
    padding: 0.75rem 1rem 0.75rem 0;
    border-bottom: 1px solid var(--line);
    text-align: left;
  }
  td:last-child,
  th:last-child {
    padding-right: 0;
    text-align: right;
  }
  button {
    padding: 0.4rem 0.9rem;
    border: 1px solid;
    border-radius: 0.4rem;
    background: none;
    color: var(--accent);
    font: inherit;
    white-space: nowrap;
    cursor: pointer;
  }
  button:disabled {
    opacity: 0.4;
    cursor: default;
  }
  .quiet {
    opacity: 0.7;
  }
  .on {
    color: light-dark(#17692f, #7fdb98);
    font-weight: 600;
  }
  [role='alert'] {
    padding: 0.75rem 1rem;
    border-left: 4px solid #c0392b;
    background: #c0392b1a;
    white-space: pre-wrap;
    overflow-wrap: anywhere;
  }
</style>`;

/** Answers with `content` in the site's layout. */
export function page(title: string, content: Html, status = 200): Response {
  const { markup } = html`<!doctype html>
    <html lang="en">
      <head>
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${title} · The Joinery</title>
        <link rel="icon" href="data:," />
        ${STYLE}
      </head>
      <body>
        <nav><a href="/">The Joinery</a> <a href="/admin">Admin</a></nav>
        <main>
          <h1>${title}</h1>
          ${content}
        </main>
      </body>
    </html>`;
  return new Response(markup, { status, headers: HEADERS });
}
