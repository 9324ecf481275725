import { Logger } from 'mortise/logger';
import { controller, route } from 'mortise/rest';

@controller()
export class HelloController {
  @route('GET', 'hello')
  hello(logger: Logger): string {
    logger.log('info', 'Saying hello');
    logger.log('debug', 'Chose the usual greeting');
    return 'Hello!';
  }
}
