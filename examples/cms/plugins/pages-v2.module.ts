import { controller, restModule, route } from 'mortise/rest';
import { html } from '../site/html.js';
import { page } from '../site/page.js';

@controller()
class PagesController {
  @route('GET', 'about')
  about(): Response {
    return page(
      'About us',
      html`<p>
        Three benches and no nails. See <a href="/pages/hours">when we are open</a>, or
        <a href="/pages/courses">take a course</a>.
      </p>`,
    );
  }

  @route('GET', 'hours')
  hours(): Response {
    return page('Opening hours', html`<p>Tuesday to Saturday, from nine to five.</p>`);
  }

  @route('GET', 'courses')
  courses(): Response {
    return page('Courses', html`<p>Cut your first joint, on the first Saturday of each month.</p>`);
  }
}

/** The next version of PagesModule. It has the same routes, so the two could not be on at once. */
@restModule({ controllers: [PagesController] })
export class PagesV2Module {}
