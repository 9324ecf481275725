import { resolved } from './api-description.js';

const FORMATS = {
  date: '2024-02-29',
  'date-time': '2024-02-29T12:00:00Z',
  email: 'a@example.com',
  uri: 'https://example.com/',
  url: 'https://example.com/',
  uuid: '5f0b7c52-3c1e-4b0a-9d57-0c6f4a1e8b23',
};
const MAX_DEPTH = 12;

/**
 * A small value for a schema of a description, with its required properties only. It takes the first branch of a union
 * and cannot solve a pattern, so it fits most schemas and not all.
 */
export function sampleOf(description, written, depth = 0) {
  const schema = flattened(description, written);
  const inner = (subschema) => sampleOf(description, subschema, depth + 1);
  if (depth > MAX_DEPTH) return null;
  if (schema.const !== undefined) return schema.const;
  if (schema.enum) return schema.enum[0];
  switch ([schema.type].flat()[0] ?? (schema.properties || schema.required ? 'object' : 'string')) {
    case 'object': {
      const names = [
        ...(schema.required ?? []),
        ...Object.keys(schema.properties ?? {}).slice(0, schema.minProperties ?? 0),
      ];
      return { ...Object.fromEntries(names.map((name) => [name, inner(schema.properties?.[name])])), ...schema.tag };
    }
    case 'array':
      return Array.from({ length: schema.minItems || (depth < 2 ? 1 : 0) }, () => inner(schema.items));
    case 'integer':
    case 'number':
      return schema.minimum ?? schema.multipleOf ?? 1;
    case 'boolean':
      return true;
    case 'null':
      return null;
    default:
      return FORMATS[schema.format] ?? (schema.pattern && schema.example) ?? 'a'.repeat(schema.minLength || 1);
  }
}

/** One schema, from a schema with its `allOf` and the first branch of its union. */
function flattened(description, written, above: unknown[] = []) {
  const schema = resolved(description, written) ?? {};
  if (above.includes(schema)) return {};
  const { allOf = [], oneOf = [], anyOf = [], ...own } = schema;
  return [...allOf, ...oneOf.slice(0, 1), ...anyOf.slice(0, 1)]
    .map((part) => flattened(description, part, [...above, schema]))
    .reduce(
      (all, part) => {
        const required = [...(all.required ?? []), ...(part.required ?? [])];
        const properties = { ...all.properties, ...part.properties };
        return { ...all, ...part, ...((all.properties ?? part.properties) && { required, properties }) };
      },
      { ...own, ...tagFor(own.discriminator, oneOf[0] ?? anyOf[0]) },
    );
}

/** The property that picks a branch of a union with a discriminator. */
function tagFor(discriminator, branch) {
  if (!discriminator || !branch?.$ref) return undefined;
  const { propertyName, mapping = {} } = discriminator;
  const name = branch.$ref.split('/').at(-1);
  return {
    tag: { [propertyName]: Object.keys(mapping).find((key) => [branch.$ref, name].includes(mapping[key])) ?? name },
  };
}
