import type { ServerOptions } from 'node:https';
import { isDeepStrictEqual } from 'node:util';

/** The options that `server.setSecureContext` replaces. A TLS server reads the rest once, when it is created. */
const SECURE_CONTEXT_OPTIONS = new Set([
  ...['key', 'cert', 'pfx', 'passphrase', 'ca', 'crl', 'privateKeyIdentifier', 'privateKeyEngine', 'clientCertEngine'],
  ...['ciphers', 'honorCipherOrder', 'sigalgs', 'ecdhCurve', 'dhparam'],
  ...['secureProtocol', 'secureOptions', 'minVersion', 'maxVersion'],
  ...['sessionIdContext', 'sessionTimeout', 'ticketKeys'],
]);

/** What a server that was created with `initial` cannot adopt of `next`: all of `https`, some of its keys, or none. */
export function fixedTlsOptions(initial: ServerOptions | undefined, next: ServerOptions | undefined): string[] {
  if (isDeepStrictEqual(initial, next)) return [];
  if (!initial || !next || !isUsable(next)) return ['https'];
  return (Object.keys({ ...initial, ...next }) as (keyof ServerOptions)[])
    .filter((name) => !SECURE_CONTEXT_OPTIONS.has(name) && !isDeepStrictEqual(initial[name], next[name]))
    .map((name) => `https.${name}`);
}

/** False for a key that is malformed or does not match its certificate, which must not replace one that works. */
export function isUsable(options: ServerOptions): boolean {
  try {
    process.getBuiltinModule('node:tls').createSecureContext(options);
    return true;
  } catch {
    return false;
  }
}
