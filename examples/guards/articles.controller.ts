import { controller, route } from 'mortise/rest';
import { PermissionsGuard, requirePermissions } from './auth/permissions.guard.js';
import { SignedInGuard } from './auth/signed-in.guard.js';

@controller()
export class ArticlesController {
  @route('GET', 'articles')
  published(): string {
    return 'Anyone may read this.';
  }

  @route('GET', 'drafts', [SignedInGuard])
  drafts(): string {
    return 'You are signed in.';
  }

  @route('GET', 'editor', [[PermissionsGuard, 'write']])
  editor(): string {
    return 'You may write.';
  }

  // The helper builds the same list as above, and a misspelt permission does not compile.
  @route('GET', 'review', [requirePermissions('write', 'publish')])
  review(): string {
    return 'You may write and publish.';
  }
}
