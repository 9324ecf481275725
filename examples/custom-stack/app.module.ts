import { rootModule } from 'mortise';
import { ROUTES, RoutingModule } from 'mortise/routing';
import { CONTENT, ContentExtension } from './content.extension.js';
import { IndexController } from './index.controller.js';
import { PageRoutesExtension } from './page-routes.extension.js';

@rootModule({
  imports: [RoutingModule],
  // `after` decides which runs first, whatever the order of this list.
  extensions: [
    { extension: PageRoutesExtension, group: ROUTES, after: [CONTENT] },
    { extension: ContentExtension, group: CONTENT },
  ],
  controllers: [IndexController],
})
export class AppModule {}
