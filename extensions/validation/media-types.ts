/** What `BodyModule` makes of a body. */
export type BodyKind = 'json' | 'form' | 'multipart' | 'text' | 'bytes';

const KINDS_IN_RANGE: Readonly<Record<string, readonly BodyKind[]>> = {
  '*/*': ['json', 'form', 'multipart', 'text', 'bytes'],
  'application/*': ['json', 'form', 'bytes'],
  'multipart/*': ['multipart', 'bytes'],
  'text/*': ['json', 'text'],
};

/** A media type without its parameters, in lower case. */
export function essenceOf(contentType: string): string {
  const end = contentType.indexOf(';');
  return (end < 0 ? contentType : contentType.slice(0, end)).trim().toLowerCase();
}

export function kindOf(essence: string): BodyKind {
  if (/[/+]json$/.test(essence)) return 'json';
  if (essence === 'application/x-www-form-urlencoded') return 'form';
  if (essence === 'multipart/form-data') return 'multipart';
  return essence.startsWith('text/') ? 'text' : 'bytes';
}

/** The kinds of body that a declared type or range lets in. */
export function kindsOf(declared: string): readonly BodyKind[] {
  return KINDS_IN_RANGE[declared] ?? (declared.endsWith('/*') ? ['json', 'bytes'] : [kindOf(declared)]);
}

/** The entry of the most specific type or range that covers a media type. */
export function findMedia<T>(declared: ReadonlyMap<string, T>, essence: string): T | undefined {
  const [type] = essence.split('/', 1);
  const suffix = essence.slice(essence.lastIndexOf('+') + 1);
  return (
    declared.get(essence) ?? declared.get(`${type}/*+${suffix}`) ?? declared.get(`${type}/*`) ?? declared.get('*/*')
  );
}
