import { inject } from 'mortise';
import { controller, route } from 'mortise/routing';
import { PAGE_NAMES } from './content.extension.js';

@controller()
export class IndexController {
  @route('GET', 'pages')
  list(@inject(PAGE_NAMES) names: string[]): string[] {
    return names;
  }
}
