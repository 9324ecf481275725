import { fromRequest } from 'mortise/middleware';
import { restModule } from 'mortise/rest';
import { AuthController } from './auth.controller.js';
import { Password } from './password.js';
import { SESSION, Visitor } from './visitor.js';

@restModule({
  controllers: [AuthController],
  providersPerMod: [Password],
  providersPerReq: [{ token: SESSION, ...fromRequest('session') }, Visitor],
  exports: [Visitor],
})
export class AuthModule {}
