import { featureModule, type ModuleWithParams } from 'mortise';
import { AUTHENTICATION, GuardsModule } from 'mortise/guards';
import { RequestContext } from 'mortise/http';
import { type Settings, settingsProvider, shippedBy } from 'mortise/kit';
import { claimsOf, JWT_CLAIMS } from './claims.js';
import { JwtExtension } from './jwt.extension.js';
import { JwtService } from './jwt.service.js';
import { JWT_OPTIONS, type JwtOptions } from './options.js';

/**
 * Gives every module `JwtService`, `JWT_CLAIMS` and the use of the JWT guards. Import it once.
 *
 * @example imports: [JwtModule.withParams({ secret: process.env.JWT_SECRET })]
 */
@shippedBy('mortise')
@featureModule({
  imports: [GuardsModule],
  providersPerApp: [JwtService, { token: JWT_OPTIONS, useValue: {}, fallback: true }],
  extensions: [{ extension: JwtExtension, group: AUTHENTICATION }],
  defines: { builtIns: { Req: [{ token: JWT_CLAIMS, useFactory: claimsOf, deps: [RequestContext] }] } },
})
export class JwtModule {
  /** @example JwtModule.withParams({ useFactory: (config: Config) => ({ secret: config.secret }), deps: [Config] }) */
  static withParams(options: Settings<JwtOptions>): ModuleWithParams {
    return { module: JwtModule, providersPerApp: [settingsProvider(JWT_OPTIONS, options)] };
  }
}
