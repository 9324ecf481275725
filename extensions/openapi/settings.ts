import type { OpenAPIObject } from 'openapi3-ts/oas31';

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
