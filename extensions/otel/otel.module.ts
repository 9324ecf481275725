import { featureModule, type ModuleWithParams } from 'mortise';
import { HTTP, HttpModule } from 'mortise/http';
import { OTEL_OPTIONS, type OtelOptions } from './options.js';
import { OtelExtension } from './otel.extension.js';

/** Gives every request of the application an OpenTelemetry server span, and records its duration. */
@featureModule({
  imports: [HttpModule],
  providersPerMod: [{ token: OTEL_OPTIONS, useValue: {} }],
  extensions: [{ extension: OtelExtension, after: [HTTP] }],
})
export class OtelModule {
  /** @example imports: [OtelModule.withParams({ keepQuery: ['page'], ignorePaths: ['/health/live'] })] */
  static withParams(options: OtelOptions): ModuleWithParams {
    return { module: OtelModule, providersPerMod: [{ token: OTEL_OPTIONS, useValue: { ...options } }] };
  }
}
