import { create as contentDisposition } from 'content-disposition';
import { MortiseError } from 'mortise';
import type { RequestContext } from 'mortise/http';
import { locate } from './locate.js';
import { isRoot, namesIn, pathOfRoot } from './options.js';
import { noSuchFile, transfer } from './transfer.js';

/** What `sendFile` takes. */
export interface SendFileOptions {
  /** The folder that the file must be in: a path, or a `file:` URL. */
  readonly root: string | URL;
  /** Has the browser save the file, under its own name (`true`) or under this one. */
  readonly download?: boolean | string;
}

/**
 * Answers with one file, heeding conditions and ranges. `path` is relative to `root` and may come from the client:
 * a dotfile, or anything outside `root`, rejects with a 404 as a missing file does.
 *
 * @example return sendFile(ctx, `${id}.pdf`, { root: 'invoices', download: 'Rechnung März.pdf' });
 */
export async function sendFile(ctx: RequestContext, path: string, options: SendFileOptions): Promise<void> {
  if (!isRoot(options?.root)) {
    throw new MortiseError('INVALID_STATIC_OPTION', "sendFile has no `root`. Give the folder's path or `file:` URL.");
  }
  const { root, download } = options;
  const { res } = ctx;
  const names = namesIn(path);
  const entry = await locate(pathOfRoot(root), names);
  if (!entry?.isFile) throw noSuchFile();

  const ownName = names.at(-1)!;
  const savedName = typeof download === 'string' && download !== '' ? download : ownName;
  if (download !== undefined && download !== false) res.setHeader('content-disposition', attachment(savedName));
  // The handler may restrict who gets the file without using a guard, so shared caches must not store it.
  if (!res.getHeader('cache-control')) res.setHeader('cache-control', 'private, no-cache');
  // Uploads are often stored under an id with no extension. The download's name then gives the media type.
  return transfer(ctx, entry.path, ownName.includes('.') ? ownName : savedName);
}

function attachment(name: string): string {
  // Separators would make the name a path, and a lone surrogate cannot be encoded as UTF-8.
  return contentDisposition(name.replace(/[/\\\p{Cc}\p{Cs}]/gu, '_'));
}
