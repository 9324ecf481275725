import { OpenapiModule } from 'mortise/openapi';
import {
  type CanActivate,
  controller,
  guard,
  type RequestContext,
  restModule,
  restRootModule,
  route,
} from 'mortise/rest';
// An application that installs the package imports from 'mortise-response-cache'.
import { cached, CacheModule } from './src/index.js';

@controller()
class ClockController {
  @cached({ shared: true })
  @route('GET', 'time')
  time(): { time: string } {
    return { time: new Date().toISOString() };
  }
}

/** Enough for a demonstration. Behind a proxy on the same machine, every request would pass. */
@guard()
class LocalGuard implements CanActivate {
  canActivate({ ip }: RequestContext): boolean {
    return ip === '127.0.0.1';
  }
}

@restModule({ imports: [CacheModule], controllers: [ClockController], cache: { ttlSeconds: 10 } })
class ClockModule {}

@restModule({ imports: [CacheModule], extensionsMeta: { responseCache: { purgePath: 'cache' } } })
class AdminModule {}

@restRootModule({
  imports: [OpenapiModule, { module: AdminModule, path: 'admin', guards: [LocalGuard] }],
  appends: [ClockModule],
})
export class AppModule {}
