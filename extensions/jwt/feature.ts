import { Feature } from 'mortise';

/** Lets the error for a missing token name the module to import. */
export const JWT = new Feature('JSON Web Tokens', { owner: 'JwtModule' });
