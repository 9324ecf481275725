import { inject, optional } from 'mortise';
import { controller, route } from 'mortise/rest';
import { DISCOUNT } from './discount.js';
import { html } from './html.js';
import { page } from './page.js';
import { VisitCounter } from './visit-counter.js';

const STOOL_PRICE = 80;
const euros = new Intl.NumberFormat('en', { style: 'currency', currency: 'EUR' });

@controller()
export class HomeController {
  constructor(
    private readonly visits: VisitCounter,
    @optional() @inject(DISCOUNT) private readonly discount: number = 0,
  ) {}

  @route('GET', '')
  home(): Response {
    return page(
      'Furniture, cut by hand',
      html`<p>An oak stool costs <strong>${euros.format(STOOL_PRICE * (1 - this.discount))}</strong>.</p>
        <p class="quiet">This is visit ${this.visits.count()}.</p>`,
    );
  }
}
