import {
  InjectionToken,
  type MaybePromise,
  type ModuleRef,
  type ModuleWithParams,
  MortiseError,
  type Provider,
  type Token,
} from 'mortise';

/** Makes settings from other providers. `deps` are as a factory provider's. */
export interface SettingsFactory<T> {
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- each factory declares its own parameters
  readonly useFactory: (...deps: any[]) => MaybePromise<T>;
  readonly deps?: Extract<Provider, { useFactory: unknown }>['deps'];
}

/** What a `withParams` takes: the settings themselves, or a factory that makes them. */
export type Settings<T> = T | SettingsFactory<T>;

/**
 * The provider of a token's settings, for those that an application has one set of.
 *
 * @example
 * static withParams(options: Settings<MailOptions>): ModuleWithParams {
 *   return { module: MailModule, providersPerApp: [settingsProvider(MAIL_OPTIONS, options)] };
 * }
 */
export function settingsProvider<T>(token: Token<T>, settings: Settings<NoInfer<T>>): Provider {
  // Spread, so that the kernel refuses an option that stands beside `useFactory`, where nothing would read it.
  return isFactory(settings) ? { ...settings, token } : { token, useValue: settings };
}

/**
 * Settings that each import of a module has its own of. A value is kept in `extensionsMeta[name]`, where any module
 * may also write it. A factory becomes a `Mod` provider of that import.
 *
 * @example
 * const FOLDER = new ImportSettings<FolderOptions>('folder');
 * static withParams(options: Settings<FolderOptions>): ModuleWithParams {
 *   return { module: FolderModule, ...FOLDER.params(options) };
 * }
 * for (const module of ctx.modules) serve(await FOLDER.read(module)); // in the extension
 */
export class ImportSettings<T extends object> {
  readonly #token: InjectionToken<T>;

  constructor(readonly name: string) {
    this.#token = new InjectionToken(`${name} settings`);
  }

  /** The keys that give an entry of `imports` these settings. */
  params(settings: Settings<T>): Pick<ModuleWithParams, 'extensionsMeta' | 'providersPerMod'> {
    if (isFactory(settings)) return { providersPerMod: [settingsProvider(this.#token, settings)] };
    return { extensionsMeta: { [this.name]: { ...settings } } };
  }

  /**
   * The settings of one module instance, unchecked, or `undefined` if it has none. Call it during `init`: start-up
   * stops with `CONFLICTING_SETTINGS` if two imports' settings differ and the extension has not read both.
   */
  async read(module: ModuleRef): Promise<T | undefined> {
    if (!module.providers.some(({ token }) => token === this.#token)) {
      return module.metadata.extensionsMeta?.[this.name] as T | undefined;
    }
    const made: unknown = await module.get(this.#token);
    if (typeof made === 'object' && made !== null) return made as T;
    throw new MortiseError(
      'INVALID_SETTINGS_FACTORY',
      `The \`useFactory\` of ${module.name}'s settings returned no object. Write it like \`() => ({ … })\`.`,
    );
  }
}

function isFactory<T>(settings: Settings<T>): settings is SettingsFactory<T> {
  return typeof settings === 'object' && settings !== null && 'useFactory' in settings;
}
