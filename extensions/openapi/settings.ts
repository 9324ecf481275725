import { type ExtensionContext, InjectionToken, type ModuleRef, type ModuleWithParams, type Provider } from 'mortise';
import { checkOptions, option, settingsProvider } from 'mortise/kit';
import type { OpenAPIObject } from 'openapi3-ts/oas31';
import { isObject } from './json.js';

/** What Swagger UI's "Authorize" dialog starts with. Whoever can open the page can read all of it. */
export interface SwaggerOAuthOptions {
  readonly appName?: string;
  readonly clientId?: string;
  /** For development only, since the page shows it. */
  readonly clientSecret?: string;
  readonly realm?: string;
  /** The scopes that are ticked at first. */
  readonly scopes?: string | readonly string[];
  readonly scopeSeparator?: string;
  readonly additionalQueryStringParams?: Readonly<Record<string, string>>;
  readonly useBasicAuthenticationWithAccessCodeGrant?: boolean;
  readonly usePkceWithAuthorizationCodeGrant?: boolean;
}

export interface OpenapiSettings {
  readonly oasObject?: Partial<OpenAPIObject>;
  readonly path?: string;
  readonly oauthOptions?: SwaggerOAuthOptions;
}

declare module 'mortise' {
  interface ExtensionsMeta {
    /** Set by `OpenapiModule.withParams`. */
    readonly openapi?: OpenapiSettings;
  }
}

type Name = keyof OpenapiSettings;

/** An argument of `withParams` that is a factory becomes a provider of its token. */
const TOKENS: Record<Name, InjectionToken<unknown>> = {
  oasObject: new InjectionToken('OPENAPI_ROOT_OBJECT'),
  path: new InjectionToken('OPENAPI_PATH'),
  oauthOptions: new InjectionToken('OPENAPI_OAUTH_OPTIONS'),
};
const NAMES = Object.keys(TOKENS) as Name[];

/** What each factory must return. */
const RULES = {
  oasObject: option.custom('an object', isObject),
  path: option.string().optional(),
  oauthOptions: option.custom('an object', isObject).secret().optional(),
};

/** Each generation's settings, by its root module. `describeApi` is synchronous, so it cannot wait for a factory itself. */
const resolved = new WeakMap<ModuleRef, OpenapiSettings>();

/** The keys that give an import of `OpenapiModule` these settings. */
export function settingsParams(
  given: Record<Name, unknown>,
): Pick<ModuleWithParams, 'extensionsMeta' | 'providersPerMod'> {
  const values: Record<string, unknown> = {};
  const providersPerMod: Provider[] = [];
  for (const name of NAMES) {
    const setting = given[name];
    if (isObject(setting) && 'useFactory' in setting) providersPerMod.push(settingsProvider(TOKENS[name], setting));
    else values[name] = setting;
  }
  return { extensionsMeta: { openapi: values }, ...(providersPerMod.length > 0 && { providersPerMod }) };
}

/** Runs the factories of an instance of `OpenapiModule`, and makes its settings those of the generation. */
export async function resolveSettings(module: ModuleRef, root: ModuleRef): Promise<OpenapiSettings> {
  const settings: OpenapiSettings = { ...module.metadata.extensionsMeta?.openapi };
  for (const name of NAMES) {
    if (!module.providers.some(({ token }) => token === TOKENS[name])) continue;
    const made = { [name]: await module.get(TOKENS[name]) };
    const owner = "What OpenapiModule's `useFactory` returned";
    Object.assign(settings, checkOptions(made, { [name]: RULES[name] }, { code: 'INVALID_OPENAPI_OPTION', owner }));
  }
  resolved.set(root, settings);
  return settings;
}

/** The root object of a generation, for an extension after `ROUTES`. */
export function rootObjectOf({ root, modules }: ExtensionContext): Partial<OpenAPIObject> {
  const written = (): OpenapiSettings | undefined =>
    modules.find(({ metadata }) => 'openapi' in (metadata.extensionsMeta ?? {}))?.metadata.extensionsMeta?.openapi;
  return resolved.get(root)?.oasObject ?? written()?.oasObject ?? {};
}
