import { HTTP_INTERCEPTORS, restRootModule } from 'mortise/rest';
import { PostsModule } from './posts/posts.module.js';
import { TimingInterceptor } from './timing.interceptor.js';

@restRootModule({
  path: 'api',
  imports: [{ module: PostsModule, path: 'posts' }],
  providersPerApp: [{ token: HTTP_INTERCEPTORS, useClass: TimingInterceptor, multi: true }],
})
export class AppModule {}
