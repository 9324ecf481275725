import { atPointer, isObject, type Json } from './json.js';

/** The places are written out, and among models that refer to each other their number grows exponentially. */
const MAX_REFERENCES = 3;

/** The schema that takes any value, and marks `writeOnly` the places that `root` marks. It is `{}` if there are none. */
export function writeOnlyPlaces(root: Json): Json {
  const placesIn = (schemas: readonly unknown[], outer: number): Json => {
    const parts = partsOf(schemas, root);
    const references = outer + Number(parts.some(({ $ref }) => $ref !== undefined));
    if (parts.some(({ writeOnly }) => writeOnly === true)) return { writeOnly: true };
    if (parts.length === 0 || references > MAX_REFERENCES) return {};
    const below = (pick: (part: Json) => unknown): Json | undefined => {
      const places = placesIn(parts.map(pick), references);
      return Object.keys(places).length > 0 ? places : undefined;
    };
    const names = new Set(parts.flatMap(({ properties }) => Object.keys(properties ?? {})));
    const properties = [...names].flatMap((name) => {
      const places = below((part) => (part.properties as Json | undefined)?.[name]);
      return places ? [[name, places] as const] : [];
    });
    const items = below((part) => part.items);
    return {
      ...(properties.length > 0 && { properties: Object.fromEntries(properties), additionalProperties: true }),
      ...(items && { items }),
    };
  };
  return JSON.stringify(root).includes('"writeOnly"') ? placesIn([root], 0) : {};
}

/** These schemas, and all that may apply to the same value. */
export function partsOf(schemas: readonly unknown[], root: Json): Json[] {
  const parts = new Set(schemas.filter(isObject));
  for (const { $ref, allOf, anyOf, oneOf } of parts) {
    const target = typeof $ref === 'string' ? atPointer(root, $ref) : undefined;
    for (const next of [target, allOf, anyOf, oneOf].flat()) if (isObject(next)) parts.add(next);
  }
  return [...parts];
}
