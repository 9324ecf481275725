import type { ModuleManager } from 'mortise';
import { type Plugin, PLUGINS } from '../plugins/catalogue.js';
import { type Html, html } from '../site/html.js';

export function adminView(modules: ModuleManager, failure?: string): Html {
  const live = new Set(modules.list().map(({ id }) => id));
  return html`${failure === undefined ? '' : html`<p role="alert"><strong>Nothing changed.</strong> ${failure}</p>`}
    <table>
      ${PLUGINS.map((plugin) => row(plugin, live.has(plugin.id)))}
    </table>
    <form method="post" action="/admin/rollback">
      <button ${modules.historyLength === 0 ? html`disabled` : ''}>Roll back</button>
      <span class="quiet">Changes that can be undone: ${modules.historyLength}</span>
    </form>`;
}

function row({ id, name, summary, link }: Plugin, isOn: boolean): Html {
  const action = isOn ? 'off' : 'on';
  return html`<tr>
    <td>
      <strong>${isOn && link ? html`<a href="${link}">${name}</a>` : name}</strong>
      <div class="quiet">${summary}</div>
    </td>
    <td class="${isOn ? 'on' : 'quiet'}">${isOn ? 'On' : 'Off'}</td>
    <td>
      <form method="post" action="/admin/plugins/${id}/${action}">
        <button aria-label="Switch ${action} ${name}">Switch ${action}</button>
      </form>
    </td>
  </tr>`;
}
