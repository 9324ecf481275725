import { errors } from 'jose';
import { HttpError, Status } from 'mortise/http';

/** What `JwtService.verify` rejects a token with. Left uncaught, it is a 401. Its `cause` is jose's error. */
export class InvalidTokenError extends HttpError {
  override readonly name: string = 'InvalidTokenError';

  constructor(scheme: string, cause: unknown) {
    const headers = { 'www-authenticate': `${scheme} error="invalid_token"` };
    super(Status.UNAUTHORIZED, reasonFor(cause), { headers, cause });
  }
}

/** The token names a member of the key set that was ignored. */
export class UnusableKeyError extends errors.JWKSNoMatchingKey {
  constructor() {
    super("The token's key is too weak, or is not published as a key that verifies.");
  }
}

function reasonFor(error: unknown): string {
  if (error instanceof UnusableKeyError) return error.message;
  if (error instanceof errors.JWTExpired) return 'The token has expired.';
  if (error instanceof errors.JWTClaimValidationFailed) {
    return `The token's '${error.claim}' claim is ${error.reason === 'missing' ? 'missing' : 'not accepted'}.`;
  }
  if (error instanceof errors.JOSEAlgNotAllowed) return "The token's algorithm is not accepted.";
  if (error instanceof errors.JWSInvalid || error instanceof errors.JWTInvalid) return 'The token is malformed.';
  return "The token's signature cannot be verified.";
}
