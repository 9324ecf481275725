import { restModule } from 'mortise/rest';
import { Session } from './session.js';

@restModule({ providersPerReq: [Session], exports: [Session] })
export class AuthModule {}
