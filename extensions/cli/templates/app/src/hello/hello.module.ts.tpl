import { restModule } from 'mortise/rest';
import { HelloController } from './hello.controller.js';
import { HelloService } from './hello.service.js';

@restModule({ controllers: [HelloController], providersPerMod: [HelloService] })
export class HelloModule {}
