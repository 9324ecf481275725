import helmet from 'helmet';
import { MiddlewareModule } from 'mortise/middleware';
import { OtelModule } from 'mortise/otel';
import { HttpModule, restRootModule } from 'mortise/rest';
import { StaticModule } from 'mortise/static';
import { AuthModule } from './auth/auth.module.js';
import { sessions } from './auth/sessions.js';
import { SignedInGuard } from './auth/signed-in.guard.js';
import { FiguresModule } from './figures/figures.module.js';

@restRootModule({
  imports: [
    HttpModule.withParams({ accessLog: true }),
    OtelModule,
    MiddlewareModule,
    { module: AuthModule, path: '' },
    { ...StaticModule.withParams({ root: new URL('public', import.meta.url) }), path: 'login' },
    {
      ...StaticModule.withParams({ root: new URL('private', import.meta.url) }),
      path: 'dashboard',
      guards: [SignedInGuard],
    },
    { module: FiguresModule, path: 'figures', guards: [SignedInGuard] },
  ],
  // The example speaks plain HTTP, so browsers must not be told to fetch its files by HTTPS.
  middleware: [helmet({ contentSecurityPolicy: { directives: { upgradeInsecureRequests: null } } }), sessions],
})
export class AppModule {}
