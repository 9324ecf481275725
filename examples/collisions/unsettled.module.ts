import { restRootModule } from 'mortise/rest';
import { GreetingController } from './greeting.controller.js';
import { EnglishModule, FrenchModule } from './greetings.js';

/** Does not start: both imports export `GREETING`, and their order never decides. */
@restRootModule({ imports: [EnglishModule, FrenchModule], controllers: [GreetingController] })
export class UnsettledModule {}
