import { featureModule, type ModuleWithParams } from 'mortise';
import { BodyModule } from 'mortise/body';
import { type Settings, settingsProvider, shippedBy } from 'mortise/kit';
import { VALIDATION_OPTIONS, type ValidationOptions } from './options.js';
import { SchemaCache } from './schemas/schema-cache.js';
import { VALIDATION, ValidationExtension } from './validation.extension.js';

/**
 * Enforces what each route's operation declares, everywhere in the application.
 *
 * @example \@restRootModule({ imports: [ValidationModule], controllers: [PostsController] })
 */
@shippedBy('mortise')
@featureModule({
  imports: [BodyModule],
  providersPerApp: [SchemaCache, { token: VALIDATION_OPTIONS, useValue: {}, fallback: true }],
  extensions: [{ extension: ValidationExtension, group: VALIDATION }],
})
export class ValidationModule {
  /**
   * Takes the options, or `{ useFactory, deps }` to make them from `App` providers.
   *
   * @example imports: [ValidationModule.withParams({ status: 422 })]
   */
  static withParams(options: Settings<ValidationOptions>): ModuleWithParams {
    return { module: ValidationModule, providersPerApp: [settingsProvider(VALIDATION_OPTIONS, options)] };
  }
}
