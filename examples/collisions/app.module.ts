import { restRootModule } from 'mortise/rest';
import { ChosenModule } from './chosen.module.js';
import { DeclaredModule } from './declared.module.js';

@restRootModule({
  imports: [
    { module: ChosenModule, path: 'chosen' },
    { module: DeclaredModule, path: 'declared' },
  ],
})
export class AppModule {}
