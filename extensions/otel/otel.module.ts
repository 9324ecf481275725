import { featureModule, type ModuleWithParams } from 'mortise';
import { HTTP, HttpModule } from 'mortise/http';
import { type Settings, settingsProvider, shippedBy } from 'mortise/kit';
import { OTEL_OPTIONS, type OtelOptions } from './options.js';
import { OtelExtension } from './otel.extension.js';

/** Gives every request of the application an OpenTelemetry server span, and records its duration. */
@shippedBy('mortise')
@featureModule({
  imports: [HttpModule],
  providersPerMod: [{ token: OTEL_OPTIONS, useValue: {} }],
  extensions: [{ extension: OtelExtension, after: [HTTP] }],
})
export class OtelModule {
  /** @example imports: [OtelModule.withParams({ keepQuery: ['page'], ignorePaths: ['/health/live'] })] */
  static withParams(options: Settings<OtelOptions>): ModuleWithParams {
    return { module: OtelModule, providersPerMod: [settingsProvider(OTEL_OPTIONS, { ...options })] };
  }
}
