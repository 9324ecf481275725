import {
  Application,
  type ApplicationOptions,
  type ExtensionContext,
  featureModule,
  type ModuleMetadata,
  rootModule,
  type RootModuleMetadata,
} from 'mortise';

export function start(metadata: RootModuleMetadata, options?: ApplicationOptions) {
  @rootModule(metadata)
  class AppModule {}
  return Application.create(AppModule, options);
}

export function feature(name: string, metadata: ModuleMetadata) {
  const type = Object.defineProperty(class {}, 'name', { value: name });
  featureModule(metadata)(type);
  return type;
}

export function extension(name: string, init: (ctx: ExtensionContext) => unknown = () => {}) {
  const type = class {
    init = init;
  };
  return Object.defineProperty(type, 'name', { value: name });
}

export function namesRun(app: Application) {
  return app.live.extensions.map((run) => run.name);
}

/** Lets every pending promise callback run. */
export function settle() {
  return new Promise(setImmediate);
}
