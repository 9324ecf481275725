import {
  Application,
  type Class,
  type ExtensionContext,
  featureModule,
  injectable,
  InjectionToken,
  type ModuleMetadata,
  type Provider,
  rootModule,
  type RootModuleMetadata,
  type Token,
} from 'mortise';

declare module 'mortise' {
  interface Levels {
    Queue: true;
    Job: true;
  }
}

export const TEXT = new InjectionToken<string>('TEXT');
export const LIST = new InjectionToken<string[]>('LIST');

export const text = (useValue: string, fallback = false): Provider => ({ token: TEXT, useValue, fallback });
export const item = (useValue: string): Provider => ({ token: LIST, useValue, multi: true });

export function named(name: string): Class {
  return Object.defineProperty(class {}, 'name', { value: name });
}

export function feature(name: string, metadata: ModuleMetadata = {}): Class {
  const type = named(name);
  featureModule(metadata)(type);
  return type;
}

/** A module that exports `TEXT` at Mod, with its own name as the value. */
export function lender(name: string): Class {
  return feature(name, { providersPerMod: [text(name)], exports: [TEXT] });
}

@injectable()
class Quiet {
  constructor(private readonly app: Application) {}

  init() {
    this.app.events.on('warning', () => {});
  }
}

/** Starts an application whose root is called AppModule. Its warnings are in `app.live.warnings`, and not printed. */
export function start(metadata: RootModuleMetadata): Promise<Application> {
  const type = named('AppModule');
  rootModule({ ...metadata, extensions: [...(metadata.extensions ?? []), Quiet] })(type);
  return Application.create(type);
}

export function extension(init: (ctx: ExtensionContext) => unknown) {
  return class TestExtension {
    init = init;
  };
}

export function seenBy<T>(app: Application, type: Class, token: Token<T>): Promise<T | undefined> {
  return app.live.modules.find((module) => module.type === type)!.get(token, { optional: true });
}

export function warningCodes(app: Application): string[] {
  return app.live.warnings.map((warning) => warning.code);
}
