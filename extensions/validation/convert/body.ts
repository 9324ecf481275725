import type { EncodingPropertyObject, MediaTypeObject } from 'openapi3-ts/oas31';
import { dropBlank, withoutBlanks } from './blanks.js';
import type { Conversion } from './conversion.js';
import { type Fields, isFields, setOwn } from './fields.js';
import { ownerOf } from './nested-keys.js';
import { JSON_MEDIA_TYPE } from './parameters.js';
import { holdsObjects, propertyShape, type Shape, takes, type Variant } from './shape.js';
import { compileField } from './styles.js';
import { convertField, convertValue, setDefaults } from './values.js';
import { variantFor } from './variants.js';

/** Converts a form in place. Gives its keys that continue a declared name but have no place there, such as `title[en]`. */
export type FormConverter = (form: unknown, conversion: Conversion) => string[];

/** Converts a JSON or text body as the fields of a form are, in place where it can, and returns it. */
export function coerce(shape: Shape, body: unknown, conversion: Conversion): unknown {
  return convertValue(shape, typeof body === 'object' ? withoutBlanks(shape, body, conversion) : body, conversion);
}

/** Converts by the schema and the `encoding`. */
export function compileForm(shape: Shape, media: MediaTypeObject): FormConverter {
  const converters = new Map<Variant, (form: Fields, conversion: Conversion) => string[]>();
  return (form, conversion) => {
    const variant = isFields(form) && variantFor(shape, form);
    if (!variant) return [];
    if (!converters.has(variant)) converters.set(variant, compileVariant(variant, media));
    return converters.get(variant)!(form, conversion);
  };
}

/** Whether a multipart part is declared as JSON or as text. Clients send a part that has a media type as a file. */
export function isTextPart({ variants }: Shape, media: MediaTypeObject, name: string): boolean {
  const shapes = variants.flatMap((variant) => propertyShape(variant, name) ?? []);
  const parts = shapes.flatMap((shape) => shape.variants.flatMap((variant) => variant.items?.variants ?? variant));
  if (shapes.length === 0 || parts.some(({ isBytes }) => isBytes)) return false;
  const { contentType = '' } = encodingOf(media, name);
  if (JSON_MEDIA_TYPE.test(contentType)) return true;
  // A part with no type is how OpenAPI 3.1 describes a file.
  return parts.every(({ types }) => types) && (/^text\//i.test(contentType) || shapes.some(holdsObjects));
}

function compileVariant(variant: Variant, media: MediaTypeObject): (form: Fields, conversion: Conversion) => string[] {
  const declared = new Set(variant.properties.keys());
  const readers = [...variant.properties].map(([name, shape]) => {
    const encoding = encodingOf(media, name);
    const style = styleOf(encoding, shape);
    const explode = encoding.explode ?? (style === 'form' || style === 'deepObject');
    return compileField({ name, shape, style, explode, declared, isRequired: variant.required.has(name) });
  });
  return (form, conversion) => {
    for (const read of readers) read(form, conversion);
    const others = Object.keys(form).filter((key) => !declared.has(key));
    for (const name of others) {
      const shape = propertyShape(variant, name);
      if (!shape) continue;
      conversion.path.push(name);
      const value = withoutBlanks(shape, form[name], conversion);
      if (value === undefined) dropBlank(form, name, variant.required.has(name), conversion);
      else setOwn(form, name, convertField(shape, value, conversion));
      conversion.path.pop();
    }
    setDefaults(variant, form, conversion);
    return others.filter((key) => declared.has(ownerOf(key)) && Object.hasOwn(form, key));
  };
}

function encodingOf({ encoding = {} }: MediaTypeObject, name: string): EncodingPropertyObject {
  return Object.hasOwn(encoding, name) ? (encoding[name] as EncodingPropertyObject) : {};
}

function styleOf({ style, explode, contentType = '' }: EncodingPropertyObject, shape: Shape): string {
  if (style !== undefined || explode !== undefined) return style ?? 'form';
  // Objects are read as JSON under any style, and that way a list of them may also come as one part each.
  if (JSON_MEDIA_TYPE.test(contentType) && !holdsObjects(shape)) return 'json';
  // An object that names no properties would swallow every spare field.
  return takes(shape, 'object') && shape.variants.every(({ properties }) => properties.size === 0)
    ? 'deepObject'
    : 'form';
}
