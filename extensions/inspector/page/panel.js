import { count, html, method, moduleLink, muted, tag } from './dom.js';
import { needsOf, stepsOf, traitsOf } from './tables.js';

function section(title, items, render) {
  if (items.length === 0) return undefined;
  return [
    html('h3', {}, title, ' ', muted(items.length)),
    html(
      'ul',
      {},
      items.map((item) => html('li', {}, render(item))),
    ),
  ];
}

function describeEdge({ kind, module, path, guards }) {
  const tags = [kind === 'append' && 'appended', path !== undefined && `at /${path.replace(/^\//, '')}`, ...guards];
  return [moduleLink(module), tags.filter(Boolean).map((text) => tag(text))];
}

export function modulePanel(module) {
  return html(
    'div',
    {},
    html('button', { class: 'close', 'data-module': '', 'aria-label': 'Close' }, '×'),
    html('h2', {}, module.label),
    module.package && muted(`From ${module.package}`),
    section('Imported by', module.importers, describeEdge),
    section('Imports', module.edges, describeEdge),
    section('Routes', module.routes, (route) => [html('code', {}, method(route.method), route.path), stepsOf(route)]),
    section('Providers', module.providers, (one) => [
      html('code', {}, one.name),
      tag(one.level, 'level'),
      traitsOf(one),
      needsOf(one),
    ]),
  );
}

export function overviewPanel(model, found) {
  const folded = model.modules.filter((module) => !found.isShown(module)).length;
  const sorted = found.modules.toSorted((a, b) => a.label.localeCompare(b.label, undefined, { numeric: true }));
  return html(
    'div',
    {},
    html('h2', {}, 'Overview'),
    folded > 0 && muted(`${count(folded, 'framework module')} folded away`),
    section('Warnings', model.warnings, (code) => tag(code, 'warning')),
    section('Modules', sorted, (module) => [
      moduleLink(module),
      module.routes.length > 0 && tag(count(module.routes.length, 'route')),
    ]),
  );
}
