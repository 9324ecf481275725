/* global document, window, location, fetch, setTimeout, AbortSignal */
import { find, html, muted } from './dom.js';
import { drawGraph } from './graph.js';
import { buildModel, filterModel, withAncestors } from './model.js';
import { modulePanel, overviewPanel } from './panel.js';
import { tables } from './tables.js';

const POLL_MS = 2000;
const VIEWS = { modules: 'Modules', routes: 'Routes', providers: 'Providers', groups: 'Groups' };
const [search, framework, neighbours, status] = ['#search', '#framework', '#neighbours', '#status'].map(find);
let model, etag, selectedKey;

function render() {
  if (!model) return;
  const view = Object.keys(VIEWS).find((name) => location.hash === `#${name}`) ?? 'modules';
  const found = filterModel(model, search.value, framework.checked);
  const selected = model.byKey.get(selectedKey);
  document.title = `${model.root.name} · Inspector`;
  find('h1').textContent = model.root.name;
  const focusedTab = [...find('nav').children].indexOf(document.activeElement);
  find('nav').replaceChildren(
    ...Object.entries(VIEWS).map(([name, title]) =>
      html('a', { href: `#${name}`, 'aria-current': name === view }, title, ' ', muted(found[name].length)),
    ),
  );
  find('nav').children[focusedTab]?.focus();
  find('#canvas').hidden = view !== 'modules';
  find('#table').hidden = view === 'modules';
  find('aside').hidden = view !== 'modules' && !selected;
  find('aside').replaceChildren(selected ? modulePanel(selected) : overviewPanel(model, found));
  neighbours.disabled = !selected;
  if (view === 'modules') drawGraph(modulesToDraw(found, selected), model.root, selected);
  else find('#table').replaceChildren(tables[view](found, model));
}

function modulesToDraw(found, selected) {
  if (!selected || !neighbours.checked) return withAncestors(model.root, found.modules);
  const around = [...selected.importers, ...selected.edges].map(({ module }) => module);
  return [...new Set([selected, ...around.filter(found.isShown)])];
}

function select(key) {
  selectedKey = key;
  render();
  find('aside').scrollTop = 0;
}

function report(text, isLive) {
  if (status.textContent !== text) status.textContent = text;
  status.classList.toggle('live', isLive);
}

// Polling holds no connection that a change or a shutdown would wait for, and the guards judge each request afresh.
async function refresh() {
  const response = await fetch(new URL('snapshot.json', import.meta.url), { signal: AbortSignal.timeout(10_000) });
  if (!response.ok) return report(`Not updating: status ${response.status}`, false);
  const latest = response.headers.get('etag');
  const text = await response.text();
  report('Live', true);
  if (latest && latest === etag) return;
  model = buildModel(JSON.parse(text));
  etag = latest;
  render();
}

async function follow() {
  if (!document.hidden || !model) await refresh().catch(() => report('Not updating: no answer', false));
  setTimeout(follow, POLL_MS);
}

search.oninput = framework.onchange = neighbours.onchange = window.onhashchange = render;
document.onclick = ({ target }) => {
  const link = target.closest('[data-module]');
  if (link) select(link.dataset.module);
};
document.onkeydown = (event) => {
  if (event.key === 'Escape') select(undefined);
  if (event.key !== '/' || event.target === search) return;
  event.preventDefault();
  search.select();
};
await follow();
