import type { ModuleManager } from 'mortise';
import { type Plugin, PLUGINS } from '../plugins/catalogue.js';
import { type Html, html } from '../site/html.js';

export function adminView(modules: ModuleManager, failure?: string): Html {
  const live = new Map(modules.list().map(({ id, name }) => [id, name]));
  return html`${failure === undefined ? '' : html`<p role="alert"><strong>Nothing changed.</strong> ${failure}</p>`}
    <table>
      ${PLUGINS.map((plugin) => row(plugin, live.get(plugin.id)))}
    </table>
    <form method="post" action="/admin/rollback">
      <button ${modules.historyLength === 0 ? html`disabled` : ''}>Roll back</button>
      <span class="quiet">Changes that can be undone: ${modules.historyLength}</span>
    </form>`;
}

function row({ id, name, summary, link, upgrade }: Plugin, liveClassName: string | undefined): Html {
  const isOn = liveClassName !== undefined;
  const canUpgrade = isOn && upgrade !== undefined && liveClassName !== upgrade.className;
  const action = isOn ? 'off' : 'on';
  return html`<tr>
    <td>
      <strong>${isOn && link ? html`<a href="${link}">${name}</a>` : name}</strong>
      <div class="quiet">${summary}</div>
    </td>
    <td class="${isOn ? 'on' : 'quiet'}">${isOn ? 'On' : 'Off'}</td>
    <td>${canUpgrade ? upgradeForm(id, name) : ''}</td>
    <td>
      <form method="post" action="/admin/plugins/${id}/${action}">
        <button aria-label="Switch ${action} ${name}">Switch ${action}</button>
      </form>
    </td>
  </tr>`;
}

function upgradeForm(id: string, name: string): Html {
  return html`<form method="post" action="/admin/plugins/${id}/upgrade">
    <button aria-label="Upgrade ${name}">Upgrade</button>
  </form>`;
}
