import { CorsModule } from 'mortise/cors';
import { HealthModule } from 'mortise/health';
import { OpenapiModule } from 'mortise/openapi';
import { HTTP_INTERCEPTORS, HttpErrorHandler, HttpModule, restRootModule, Status } from 'mortise/rest';
import { ValidationModule } from 'mortise/validation';
import { ConduitErrorHandler } from './api/error-handler.js';
import { StorableTextInterceptor } from './api/storable-text.interceptor.js';
import { ArticlesModule } from './articles/articles.module.js';
import { AuthModule } from './auth/auth.module.js';
import { DatabaseModule } from './database/database.module.js';
import { ProfilesModule } from './profiles/profiles.module.js';
import { settings } from './settings.js';
import { TagsModule } from './tags/tags.module.js';
import { UsersModule } from './users/users.module.js';

const { corsOrigins, shutdownDelayMs, trustProxy, validateResponses } = settings;

@restRootModule({
  path: 'api',
  imports: [
    HttpModule.withParams({ accessLog: true, trustProxy }),
    OpenapiModule.withParams({ info: { title: 'Conduit', version: '1.1.0' } }),
    ValidationModule.withParams({ status: Status.UNPROCESSABLE_ENTITY, shapeResponses: true, validateResponses }),
    HealthModule.withParams({ shutdownDelayMs }),
    ...(corsOrigins.length > 0 ? [CorsModule.withParams({ origins: corsOrigins })] : []),
    DatabaseModule,
    AuthModule,
    { module: UsersModule, path: '' },
    { module: ProfilesModule, path: 'profiles/:username' },
    { module: ArticlesModule, path: 'articles' },
    { module: TagsModule, path: 'tags' },
  ],
  // What the root exports, every module can inject.
  exports: [AuthModule],
  providersPerApp: [
    { token: HttpErrorHandler, useClass: ConduitErrorHandler },
    { token: HTTP_INTERCEPTORS, useClass: StorableTextInterceptor, multi: true },
  ],
})
export class AppModule {}
