import type { EncodingPropertyObject, MediaTypeObject } from 'openapi3-ts/oas31';
import { type Fields, isFields, setOwn } from './fields.js';
import { JSON_MEDIA_TYPE } from './parameters.js';
import { compileShape, propertyShape, type Resolve, type Shape, takes, type Variant } from './shape.js';
import { compileField } from './styles.js';
import { convertField, convertValue, setDefaults, type Source, variantFor } from './values.js';

/** Converts a form, multipart or JSON body by its schema and `encoding`, in place where it can, and returns it. */
export function compileBody(media: MediaTypeObject, resolve: Resolve, kind: Source): (body: unknown) => unknown {
  const shape = compileShape(media.schema, resolve);
  if (kind === 'json') return (body) => convertValue(shape, body, 'json');

  const forms = new Map(shape.variants.map((variant) => [variant, compileForm(variant, media)]));
  return (body) => {
    if (!isFields(body)) return body;
    const variant = variantFor(shape, body);
    if (variant) forms.get(variant)!(body);
    return body;
  };
}

function compileForm(variant: Variant, media: MediaTypeObject): (form: Fields) => void {
  const declared = new Set(variant.properties.keys());
  const encodings = new Map(Object.entries(media.encoding ?? {}) as [string, EncodingPropertyObject][]);
  const readers = [...variant.properties].map(([name, shape]) => {
    const encoding = encodings.get(name) ?? {};
    const style = styleOf(encoding, shape);
    const explode = encoding.explode ?? (style === 'form' || style === 'deepObject');
    return compileField({ name, shape, style, explode, declared });
  });
  return (form) => {
    for (const read of readers) read(form);
    for (const key of Object.keys(form)) {
      const shape = declared.has(key) ? undefined : propertyShape(variant, key);
      if (shape) setOwn(form, key, convertField(shape, form[key], 'form'));
    }
    setDefaults(variant, form);
  };
}

function styleOf({ style, explode, contentType = '' }: EncodingPropertyObject, shape: Shape): string {
  if (style !== undefined || explode !== undefined) return style ?? 'form';
  const isObject = takes(shape, 'object');
  const hasObjects = isObject || shape.variants.some(({ items }) => takes(items, 'object'));
  // Objects are read as JSON under any style, and that way a list of them may also come as one part each.
  if (JSON_MEDIA_TYPE.test(contentType) && !hasObjects) return 'json';
  // An object that names no properties would swallow every spare field.
  return isObject && shape.variants.every(({ properties }) => properties.size === 0) ? 'deepObject' : 'form';
}
