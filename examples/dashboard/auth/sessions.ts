import { randomBytes } from 'node:crypto';
import session from 'express-session';

declare module 'express-session' {
  interface SessionData {
    isSignedIn: boolean;
  }
}

export const sessions = session({
  name: 'dashboard',
  // Sessions are kept in memory, so the secret need not outlast the process either.
  secret: randomBytes(32).toString('hex'),
  resave: false,
  saveUninitialized: false,
  // `lax` keeps the cookie off the forms that other sites post.
  cookie: { sameSite: 'lax', secure: 'auto', maxAge: 8 * 60 * 60 * 1000 },
});
