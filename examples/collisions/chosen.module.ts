import { restModule } from 'mortise/rest';
import { GreetingController } from './greeting.controller.js';
import { EnglishModule, FrenchModule, GREETING } from './greetings.js';

/** Settles the collision by naming the winner. */
@restModule({
  imports: [EnglishModule, FrenchModule],
  resolvedCollisionsPerMod: [[GREETING, FrenchModule]],
  controllers: [GreetingController],
})
export class ChosenModule {}
