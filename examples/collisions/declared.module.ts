import { restModule } from 'mortise/rest';
import { GreetingController } from './greeting.controller.js';
import { EnglishModule, FrenchModule, GREETING } from './greetings.js';

/** Settles the collision with a provider of its own, which beats any import's. */
@restModule({
  imports: [EnglishModule, FrenchModule],
  providersPerMod: [{ token: GREETING, useValue: 'Ahoy' }],
  controllers: [GreetingController],
})
export class DeclaredModule {}
