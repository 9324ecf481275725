import { inject, ModuleManager } from 'mortise';
import { type AnyObj, controller, HttpError, PATH_PARAMS, route } from 'mortise/rest';
import { type Plugin, PLUGINS } from '../plugins/catalogue.js';
import { page } from '../site/page.js';
import { adminView } from './admin.view.js';

@controller()
export class AdminController {
  constructor(private readonly modules: ModuleManager) {}

  @route('GET', '')
  show(): Response {
    return page('Plug-ins', adminView(this.modules));
  }

  @route('POST', 'plugins/:id/on')
  switchOn(@inject(PATH_PARAMS) params: AnyObj): Promise<Response> {
    const { id, load, path, to } = findPlugin(params);
    return this.#attempt(async () => this.modules.add({ id, module: await load(), path }, { to }));
  }

  @route('POST', 'plugins/:id/off')
  switchOff(@inject(PATH_PARAMS) params: AnyObj): Promise<Response> {
    const { id } = findPlugin(params);
    return this.#attempt(() => this.modules.remove(id));
  }

  @route('POST', 'plugins/:id/upgrade')
  upgrade(@inject(PATH_PARAMS) params: AnyObj): Promise<Response> {
    const { id, upgrade } = findPlugin(params);
    if (!upgrade) throw new HttpError(404, `The plug-in ${id} has no later version.`);
    // The new version takes over the id, parent and path, and each request is answered by one version or the other.
    return this.#attempt(async () => this.modules.replace(id, await upgrade.load()));
  }

  @route('POST', 'rollback')
  rollback(): Promise<Response> {
    return this.#attempt(() => this.modules.rollback());
  }

  async #attempt(change: () => Promise<void>): Promise<Response> {
    try {
      await change();
      return new Response(null, { status: 303, headers: { location: '/admin' } });
    } catch (error) {
      // There is nothing to undo: a change that fails leaves the application as it was.
      const reason = error instanceof Error ? error.message : String(error);
      return page('Plug-ins', adminView(this.modules, reason), 409);
    }
  }
}

function findPlugin({ id }: AnyObj): Plugin {
  const plugin = PLUGINS.find((candidate) => candidate.id === id);
  if (!plugin) throw new HttpError(404, `There is no plug-in ${id}.`);
  return plugin;
}
