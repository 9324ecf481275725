import { type Class, ForwardRef } from 'mortise';
import { type Components, SCHEMAS } from './components.js';
import { isObject, type Json, mapValues } from './json.js';
import { componentNameOf, modelSchemaOf, propertiesOf, type WrittenKeywords } from './model.js';
import { isStandard } from './standard.js';

/**
 * Gives a converted schema its discriminator, with a reference for each value of `mapping`. `refOf` makes a model's.
 * Models that stand only in the mapping become the schema's `oneOf`.
 */
export function withDiscriminator(
  schema: Json,
  written: Json,
  components: Components,
  refOf: (model: unknown) => unknown,
): Json {
  const given = isObject(written.mapping) ? written.mapping : {};
  const mapping = mapValues(given, (target) => {
    if (typeof target !== 'string') return refOf(target);
    return /^[\w.-]+$/.test(target) && components.has(target) ? SCHEMAS + target : target;
  });
  const mapped = new Set(Object.values(mapping));
  const branches = [schema.oneOf ?? [], schema.anyOf ?? []].flat();
  const classes = branches.filter(isObject).flatMap(({ $ref }) => {
    const model = components.models.get($ref as string);
    return model && !isStandard(model) && !mapped.has($ref) ? [{ ref: $ref as string, model }] : [];
  });
  const tags = classes.map(({ model }) => declaredTags(model, written.propertyName));
  const isShared = (tag: string): boolean => tags.filter((some) => some.includes(tag)).length > 1;
  const implied = classes.flatMap(({ ref, model }, index) => {
    // A tag is by default the component's name, which is not the class's if another class had that first.
    const own = tags[index]!.length > 0 && !tags[index]!.some(isShared) ? tags[index]! : [componentNameOf(model)];
    return own.filter((tag) => SCHEMAS + tag !== ref).map((tag) => [tag, ref] as const);
  });
  const complete = { ...Object.fromEntries(implied), ...mapping };
  const needsBranches = branches.length === 0 && Object.values(given).some((target) => typeof target !== 'string');
  return {
    ...schema,
    ...(needsBranches && { oneOf: [...mapped].map(($ref) => ({ $ref })) }),
    discriminator: { ...written, ...(Object.keys(complete).length > 0 && { mapping: complete }) },
  };
}

/** The values to which a class confines its tag. */
function declaredTags(model: Class, propertyName: unknown): string[] {
  const { schema = {}, hint = {} } = propertiesOf(model).get(propertyName as string) ?? {};
  const values: unknown[] = schema.const === undefined ? (schema.enum ?? []) : [schema.const];
  const hinted: unknown[] = Array.isArray(hint.enum) ? hint.enum : [];
  return [...values, ...hinted].filter((value) => typeof value === 'string');
}

/** A class's keywords, less an inherited choice among subclasses of which it is one: that would lead back to itself. */
export function withoutInheritedChoice(model: Class, keywords: WrittenKeywords, ref: string): WrittenKeywords {
  const { discriminator, oneOf, anyOf, ...rest } = keywords;
  if (!discriminator || modelSchemaOf(Object.getPrototypeOf(model) as Class)?.discriminator !== discriminator) {
    return keywords;
  }
  const isThisModel = (choice: unknown): boolean => {
    const target: unknown = choice instanceof ForwardRef ? choice.target : choice;
    if (typeof target === 'function') return target.prototype === model.prototype || model.prototype instanceof target;
    return [ref, ref.slice(SCHEMAS.length)].includes((isObject(target) ? target.$ref : target) as string);
  };
  const choices = [...Object.values(discriminator.mapping ?? {}), ...(oneOf ?? []), ...(anyOf ?? [])];
  return choices.some(isThisModel) ? rest : keywords;
}
