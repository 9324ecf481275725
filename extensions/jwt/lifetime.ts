import { UnsecuredJWT } from 'jose';
import { invalidOption, type Lifetime } from './options.js';

/** Converts a lifetime to text, because jose reads a number as a date. `undefined` means that the token never expires. */
export function spanOf(lifetime: Lifetime): string | undefined {
  if (lifetime === 'never') return undefined;
  const span = typeof lifetime === 'number' ? `${lifetime}s` : lifetime;
  try {
    // jose exposes its parser of spans only through a token.
    new UnsecuredJWT().setExpirationTime(span);
    return span;
  } catch (error) {
    throw invalidOption(
      `cannot read the \`expiresIn\` '${lifetime}'. Give a number of seconds, a span such as '15m', or 'never'.`,
      error,
    );
  }
}
