import { html, method, moduleLink, muted, tag } from './dom.js';

function table(headings, rows) {
  if (rows.length === 0) return html('p', { class: 'empty' }, 'Nothing matches among the modules that are shown.');
  const head = html(
    'tr',
    {},
    headings.map((heading) => html('th', {}, heading)),
  );
  const body = rows.map((cells) =>
    html(
      'tr',
      {},
      cells.map((cell) => html('td', {}, cell)),
    ),
  );
  return html('table', {}, html('thead', {}, head), html('tbody', {}, body));
}

export function stepsOf(route) {
  const steps = route.steps.map(({ name, members }) =>
    html('li', { 'data-step': name, title: name }, members.length > 0 ? members.join(', ') : name),
  );
  return html('ol', { class: 'steps' }, steps, html('li', { class: 'handler', title: 'handler' }, route.name));
}

export function traitsOf({ kind, multi, fallback, active, controller }) {
  const traits = [
    kind !== 'class' && kind,
    multi && 'multi',
    fallback && 'fallback',
    controller && `only in ${controller}`,
  ];
  return [traits.filter(Boolean).map((trait) => tag(trait)), !active && tag('replaced', 'warning')];
}

export function needsOf({ needs, module }) {
  return needs.map((needed) =>
    html(
      'div',
      { class: 'need' },
      needed.name,
      needed.module && needed.module !== module && [muted(' from '), moduleLink(needed.module)],
    ),
  );
}

function timeline(group, groups) {
  const sum = (some) => some.reduce((total, { durationMs }) => total + durationMs, 0);
  const bar = html('div', { class: 'bar' });
  bar.style.marginLeft = `${(100 * sum(groups.slice(0, group.position - 1))) / sum(groups)}%`;
  bar.style.width = `${(100 * group.durationMs) / sum(groups)}%`;
  return html('div', { class: 'track' }, bar);
}

const milliseconds = ({ durationMs }) => `${durationMs.toFixed(1)} ms`;

/** Each view but the graph, as a function from what the search found to a table. */
export const tables = {
  routes: ({ routes }) =>
    table(
      ['Route', 'Steps, then the handler', 'Module'],
      routes.map((route) => [
        html('code', {}, method(route.method), route.path),
        stepsOf(route),
        moduleLink(route.module),
      ]),
    ),
  providers: ({ providers }) =>
    table(
      ['Provider', 'Level', 'Comes from', 'Needs'],
      providers.map((one) => [
        [html('code', {}, one.name), traitsOf(one)],
        tag(one.level, 'level'),
        moduleLink(one.module),
        needsOf(one),
      ]),
    ),
  groups: ({ groups }, model) =>
    table(
      ['Order', 'Group', 'Extensions', 'Time', 'Timeline'],
      groups.map((group) => [
        muted(group.position),
        html('code', {}, group.name),
        group.runs.map((run) => html('div', {}, run.name, muted(` in ${run.module}, ${milliseconds(run)}`))),
        milliseconds(group),
        timeline(group, model.groups),
      ]),
    ),
};
