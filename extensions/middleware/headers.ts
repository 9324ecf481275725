import type { IncomingMessage, ServerResponse } from 'node:http';

/** The short names that middleware uses. Express knows every file extension. */
const SHORT_TYPES = new Map([
  ['html', 'text/html'],
  ['json', 'application/json'],
  ['text', 'text/plain'],
  ['txt', 'text/plain'],
]);
const TEXT_TYPE = /^(?:text\/|application\/(?:json|javascript|manifest\+json)\s*(?:;|$))/i;
const PARAMETER = /;\s*([^=;\s]+)\s*=\s*(?:"(?:[^"\\]|\\.)*"|[^;]*)/g;

/** The `Content-Type` that `res.set` writes: a type of text gets a charset, unless it has one. */
export function withDefaultCharset(given: string): string {
  const type = SHORT_TYPES.get(given) ?? given;
  return TEXT_TYPE.test(type) && !/charset/i.test(type) ? `${type}; charset=utf-8` : type;
}

/** The `Content-Type` of a string, which goes out as UTF-8 whatever the type said. */
export function withUtf8(type: string): string {
  const others = type.replace(PARAMETER, (whole, name: string) => (name.toLowerCase() === 'charset' ? '' : whole));
  return `${others}; charset=utf-8`;
}

/** Adds the names that `Vary` lacks. */
export function addVary(res: ServerResponse, added: string | readonly string[]): void {
  const names = itemsOf([res.getHeader('vary') ?? [], added].flat().join());
  const keys = names.map((name) => name.toLowerCase());
  const distinct = names.filter((_name, index) => keys.indexOf(keys[index]!) === index);
  if (distinct.length > 0) res.setHeader('vary', distinct.includes('*') ? '*' : distinct.join(', '));
}

/** Whether the client has the answer already, going by the validators that are set on it (RFC 9110, section 13.1). */
export function isFresh({ method, headers }: IncomingMessage, res: ServerResponse): boolean {
  const isRead = method === 'GET' || method === 'HEAD' || method === 'QUERY';
  if (!isRead || res.statusCode < 200 || res.statusCode > 299) return false;
  if (itemsOf(headers['cache-control']).includes('no-cache')) return false;
  const { 'if-none-match': tags, 'if-modified-since': since = '' } = headers;
  if (!tags) return Date.parse(String(res.getHeader('last-modified'))) <= Date.parse(since);
  const opaque = (tag: string): string => tag.replace(/^W\//, '');
  const etag = opaque(String(res.getHeader('etag') ?? ''));
  return tags === '*' || itemsOf(tags).some((tag) => opaque(tag) === etag);
}

/** The offered type that `Accept` ranks highest: by weight, then by how exactly it is named, then by position. */
export function preferredType({ headers }: IncomingMessage, offers: readonly string[]): string | undefined {
  const ranges = itemsOf(headers.accept?.toLowerCase() || '*/*').map((item) => ({
    name: item.split(';', 1)[0]!.trim(),
    weight: Number(/;\s*q=([\d.]+)/.exec(item)?.[1] ?? 1),
  }));
  const ranked = offers.flatMap((type) => {
    const names = [type, type.replace(/\/.*/, '/*'), '*/*'];
    const positions = names.map((name) => ranges.findIndex((range) => range.name === name));
    const vagueness = positions.findIndex((position) => position >= 0);
    const position = positions[vagueness] ?? -1;
    const weight = ranges[position]?.weight ?? 0;
    return weight > 0 ? [{ type, weight, vagueness, position }] : [];
  });
  return ranked.sort((a, b) => b.weight - a.weight || a.vagueness - b.vagueness || a.position - b.position)[0]?.type;
}

function itemsOf(list = ''): string[] {
  return list
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean);
}
