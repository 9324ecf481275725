import { controller, restModule, route } from 'mortise/rest';
import { html } from '../site/html.js';
import { page } from '../site/page.js';

@controller()
class PagesController {
  @route('GET', 'about')
  about(): Response {
    return page('About us', html`<p>Two benches and no nails. See <a href="/pages/hours">when we are open</a>.</p>`);
  }

  @route('GET', 'hours')
  hours(): Response {
    return page('Opening hours', html`<p>Tuesday to Saturday, from nine to five.</p>`);
  }
}

@restModule({ controllers: [PagesController] })
export class PagesModule {}
