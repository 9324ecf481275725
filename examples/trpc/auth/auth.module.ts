import { featureModule } from 'mortise';
import { Session } from './session.js';

@featureModule({ providersPerReq: [Session], exports: [Session] })
export class AuthModule {}
