import type { AnyObj } from 'mortise/http';
import { listValues } from './advice.js';
import { type Discriminator, inherits, isParentItself } from './discriminator.js';
import { NOTES } from './own-keywords.js';
import { mayBe, type Schema } from './parts.js';

interface Tools {
  readonly components: object;
  /** Rewrites a branch for Ajv. */
  readonly copy: (branch: Schema) => Schema;
  /** False where a pointer may lead into the schema, whose keywords must then stay where they are. */
  readonly mayMove: boolean;
}

/** Spells a discriminator in plain JSON Schema, as one `if` for each branch. `own` is the rest of `schema`, rewritten. */
export function dispatch(schema: AnyObj, own: AnyObj, discriminator: Discriminator, tools: Tools): AnyObj {
  const { propertyName, branches } = discriminator;
  const { components, copy, mayMove } = tools;
  const tagsByBranch = new Map<Schema, unknown[]>();
  for (const [tag, branch] of branches) tagsByBranch.set(branch, [...(tagsByBranch.get(branch) ?? []), tag]);
  const cases = [...tagsByBranch].filter(([branch]) => !isParentItself(branch, schema, components));
  const toRule = ([branch, tags]: [Schema, unknown[]]): AnyObj => ({
    if: hasTag(propertyName, tags),
    then: copy(branch),
  });

  // A child checks its parent's keywords. Checking them here too would double the work at each level of a tree.
  const children = cases.filter(([branch]) => mayMove && inherits(branch, schema, components));
  const rules = cases.filter((one) => !children.includes(one)).map(toRule);
  const parent = { ...own, allOf: [tagRule(discriminator, tools), ...((own.allOf ?? []) as Schema[]), ...rules] };
  if (children.length === 0) return parent;
  const tags = children.flatMap(([, tags]) => tags);
  return { if: hasTag(propertyName, tags), then: { allOf: children.map(toRule) }, else: parent };
}

/** What a value must be if no tag picks a branch for it. */
function tagRule({ propertyName, keyword, branches, untagged }: Discriminator, { components, copy }: Tools): AnyObj {
  const tags = [...branches.keys()];
  const known = { ...hasTag(propertyName, tags), [NOTES]: { tags: listValues(tags) } };
  if (!keyword) return { ...known, type: undefined };
  const namesNull = (branch: Schema): boolean =>
    mayBe('null', branch, components) && !mayBe('boolean', branch, components);
  const isNullable = [...branches.values()].some(namesNull);
  const others = [...untagged, ...(isNullable ? [{ type: 'null' }] : [])];
  if (others.length === 0) return known;
  if (!others.some((branch) => mayBe('object', branch, components))) {
    return { if: { type: 'object' }, then: known, else: copy({ anyOf: [{ type: 'object' }, ...others] }) };
  }
  return { if: known, then: true, else: copy({ [keyword]: others }) };
}

function hasTag(name: string, tags: readonly unknown[]): AnyObj {
  return { type: 'object', required: [name], properties: { [name]: { enum: tags } } };
}
