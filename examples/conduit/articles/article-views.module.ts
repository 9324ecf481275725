import { featureModule } from 'mortise';
import { ArticleViews } from './article-views.js';

/** Apart from `ArticlesModule`, so that the modules mounted under that one can import it without a cycle. */
@featureModule({ providersPerMod: [ArticleViews], exports: [ArticleViews] })
export class ArticleViewsModule {}
