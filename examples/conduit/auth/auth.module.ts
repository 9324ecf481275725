import { JwtModule } from 'mortise/jwt';
import { restModule } from 'mortise/rest';
import { Database } from '../database/database.js';
import { signingKey } from '../database/signing-key.js';
import { Viewer } from './viewer.js';

@restModule({
  imports: [
    JwtModule.withParams({
      useFactory: async (database: Database) => ({
        secret: await signingKey(database),
        scheme: 'Token',
        expiresIn: '7d',
      }),
      deps: [Database],
    }),
  ],
  providersPerReq: [Viewer],
  exports: [Viewer],
})
export class AuthModule {}
