import type { Components } from './components.js';
import { isObject } from './json.js';
import { isStandard } from './standard.js';

interface ZodDefinition {
  readonly type: string;
  readonly in?: unknown;
  readonly innerType?: unknown;
}

/** Whether a Standard Schema is behind `ref`, and is to make a value where there is none. */
export function givesDefault(ref: string, components: Components): boolean {
  const model = components.models.get(ref);
  if (!isStandard(model) || components.withoutDefault.has(ref)) return false;
  const schema = components.at(ref);
  return (isObject(schema) && 'default' in schema) || hasZodDefault(model);
}

/** Zod leaves out of its JSON Schema a default that it transforms. */
function hasZodDefault(model: unknown): boolean {
  const definition = (model as { _zod?: { def: ZodDefinition } } | undefined)?._zod?.def;
  if (!definition) return false;
  return ['default', 'prefault'].includes(definition.type) || hasZodDefault(definition.in ?? definition.innerType);
}
