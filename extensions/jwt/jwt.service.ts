import { errors, jwtVerify, type JWTVerifyOptions, SignJWT } from 'jose';
import { inject, injectable, MortiseError } from 'mortise';
import type { JwtClaims } from './claims.js';
import { InvalidTokenError } from './invalid-token.error.js';
import { type Keys, keysFrom } from './keys.js';
import { spanOf } from './lifetime.js';
import { assertValidOptions, JWT_OPTIONS, type JwtOptions, type Lifetime, schemeOf } from './options.js';

/** What can differ from one token to the next. */
export interface SignOptions {
  /** Beats both an `exp` among the claims and the module's setting. */
  readonly expiresIn?: Lifetime;
  /** The header's `kid`, by which a verifier finds the key in a set. */
  readonly keyId?: string;
}

/**
 * Signs and verifies tokens with the settings of `JwtModule`.
 *
 * @example const token = await jwt.sign({ sub: user.id }, { expiresIn: '15m' });
 */
@injectable()
export class JwtService {
  readonly #keys: Keys;
  readonly #scheme: string;
  readonly #span: string | undefined;
  readonly #defaultClaims: JwtClaims;
  readonly #checks: JWTVerifyOptions;

  constructor(@inject(JWT_OPTIONS) options: JwtOptions) {
    assertValidOptions(options);
    const { issuer, expiresIn = '1h', clockToleranceSeconds } = options;
    const audience = typeof options.audience === 'object' ? [...options.audience] : options.audience;
    this.#keys = keysFrom(options);
    this.#scheme = schemeOf(options);
    this.#span = spanOf(expiresIn);
    this.#defaultClaims = { ...(issuer && { iss: issuer }), ...(audience && { aud: audience }) };
    this.#checks = {
      algorithms: this.#keys.algorithms,
      issuer,
      audience,
      clockTolerance: clockToleranceSeconds,
      requiredClaims: this.#span === undefined ? [] : ['exp'],
    };
  }

  /** Adds `iat`, `exp`, and the settings' `iss` and `aud`, where the claims lack them. */
  async sign(claims: JwtClaims, { expiresIn, keyId }: SignOptions = {}): Promise<string> {
    const { signing, algorithms } = this.#keys;
    if (!signing) {
      throw new MortiseError(
        'JWT_CANNOT_SIGN',
        'JwtService has only public keys, which cannot sign. Give JwtModule a `secret` or a `privateKey`.',
      );
    }
    const { exp, iat, nbf, ...others } = hasToJson(claims) ? claims.toJSON() : claims;
    const expiry = expiresIn === undefined ? (exp ?? this.#span) : spanOf(expiresIn);
    // jose copies claims with `structuredClone`, which loses the `toJSON` of a value such as a database's id.
    const plain = JSON.parse(JSON.stringify({ ...this.#defaultClaims, ...others })) as JwtClaims;
    const token = new SignJWT(plain).setIssuedAt(iat);
    if (nbf !== undefined && nbf !== null) token.setNotBefore(nbf);
    if (expiry !== undefined) token.setExpirationTime(expiry);
    return token.setProtectedHeader({ alg: algorithms[0]!, typ: 'JWT', kid: keyId }).sign(signing);
  }

  /** Rejects with an `InvalidTokenError`, or with a 503 `HttpError` if the key set cannot be fetched. */
  async verify(token: string): Promise<JwtClaims> {
    try {
      const { payload } = await jwtVerify(token, this.#keys.verifying, this.#checks).catch((error: unknown) =>
        this.#tryEachKey(token, error),
      );
      return payload;
    } catch (error) {
      throw error instanceof errors.JOSEError ? new InvalidTokenError(this.#scheme, error) : error;
    }
  }

  /** A token without a `kid` can match several keys of a set, as it does while they are rotated. */
  async #tryEachKey(token: string, error: unknown): Promise<{ payload: JwtClaims }> {
    if (!(error instanceof errors.JWKSMultipleMatchingKeys)) throw error;
    for await (const key of error) {
      try {
        return await jwtVerify(token, key, this.#checks);
      } catch (refusal) {
        if (!(refusal instanceof errors.JWSSignatureVerificationFailed)) throw refusal;
      }
    }
    throw error;
  }
}

function hasToJson(claims: JwtClaims): claims is JwtClaims & { toJSON(): JwtClaims } {
  return typeof claims.toJSON === 'function';
}
