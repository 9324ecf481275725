import type { ResponseHeaders } from 'mortise/http';
import type { UwsResponse } from './native.js';

// An `import` of node:http would load all of undici too, on Node.js 22 and later.
const { STATUS_CODES } = process.getBuiltinModule('node:http');

const statusLines = new Array<string | undefined>(600);

/** Writes the status and the headers, apart from those that uWebSockets.js adds itself. */
export function writeHead(res: UwsResponse, status: number, headers: ResponseHeaders): void {
  if (status !== 200) res.writeStatus((statusLines[status] ??= `${status} ${STATUS_CODES[status] ?? 'Unknown'}`));
  for (const name in headers) {
    if (name === 'content-length' || name === 'transfer-encoding' || name === 'date') continue;
    const value = headers[name]!;
    if (typeof value === 'string') res.writeHeader(name, value);
    else for (const item of value) res.writeHeader(name, item);
  }
}
