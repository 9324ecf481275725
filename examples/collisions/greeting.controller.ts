import { inject } from 'mortise';
import { controller, route } from 'mortise/rest';
import { GREETING } from './greetings.js';

@controller()
export class GreetingController {
  @route('GET')
  greet(@inject(GREETING) greeting: string): string {
    return greeting;
  }
}
