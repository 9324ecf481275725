import type { RequestContext } from 'mortise/http';
import { parsePath, type PathSegment, type Route } from 'mortise/routing';

/** What `isNavigation` reads. */
export const NAVIGATION_HEADERS = ['Accept', 'Sec-Fetch-Dest', 'Sec-Fetch-Mode'];

const ACCEPTS_HTML = /(?:^|,)\s*text\/html\s*(?!;\s*q=0(?:\.0*)?\s*(?:,|$))(?:[;,]|$)/i;
// A list, because a dot alone says little: `users/jane.doe` and `sites/example.com` are pages.
const ASSET =
  /\.(?:[cm]?js|css|map|json|wasm|webmanifest|xml|txt|csv|pdf|zip|gz|png|jpe?g|gif|svg|webp|avif|ico|woff2?|[ot]tf|mp[34]|webm|ogg|wav)$/i;

/** Whether a browser is loading a page. It sends `Sec-Fetch-Dest` only to secure origins, so `Accept` must do elsewhere. */
export function isNavigation({ headers }: RequestContext): boolean {
  if (!ACCEPTS_HTML.test(String(headers.accept))) return false;
  const mode = headers['sec-fetch-mode'];
  // A navigation that a service worker passes on can arrive as `same-origin`.
  return headers['sec-fetch-dest'] === undefined || mode === 'navigate' || mode === 'same-origin';
}

export function looksLikeAsset(name: string): boolean {
  return ASSET.test(name);
}

/** The segments that come next after a mount's in the paths of routes: `api`, for `/api/posts` and a mount at `/`. */
export function apiSegments(prefix: readonly PathSegment[], routes: readonly Route[]): Set<string> {
  const found = new Set<string>();
  for (const route of routes) {
    const segments = parsePath(route.path);
    const next = segments[prefix.length];
    if (route.isFallback || next?.kind !== 'static') continue;
    if (prefix.every((own, at) => mayOverlap(own, segments[at]!))) found.add(textOf(next));
  }
  return found;
}

/** Whether one request could fit both. Two segments with parameters are taken to. */
function mayOverlap(a: PathSegment, b: PathSegment): boolean {
  const [fixed, other] = a.kind === 'static' ? [a, b] : [b, a];
  return fixed.kind !== 'static' || other.match(textOf(fixed).replaceAll('%', '%25')) !== undefined;
}

function textOf(staticSegment: PathSegment): string {
  return staticSegment.parts[0]!.text!;
}
