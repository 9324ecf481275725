import type { AnyObj } from 'mortise/http';

/** Stands in for `type: 'string'` where a multipart body has a `File`. `false` refuses a file. */
export const FILE_KEYWORD = 'mortise:file';

export interface ByteLimits {
  readonly minLength?: number;
  readonly maxLength?: number;
}

/** OpenAPI 3.0 says so with a format, and 3.1 with a media type that has neither a JSON type nor an encoding. */
export function describesBytes(schema: AnyObj): boolean {
  if (schema.format === 'binary') return true;
  if (schema.contentMediaType === undefined || schema.contentEncoding !== undefined) return false;
  return schema.type === undefined || !/^text\/|[/+]json$/.test(String(schema.contentMediaType));
}

/** Whether a whole body stays bytes under a media type that would be parsed. Content that is text or JSON does not. */
export function describesWholeFile(schema: AnyObj): boolean {
  return describesBytes({ ...schema, type: 'string' });
}

export function sizeProblem(size: number, { minLength = 0, maxLength = Infinity }: ByteLimits): string | undefined {
  if (size < minLength) return `must have at least ${minLength} bytes`;
  return size > maxLength ? `must have at most ${maxLength} bytes` : undefined;
}
