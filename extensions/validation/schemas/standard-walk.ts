import { andThen } from 'mortise';
import type { AnyObj } from 'mortise/http';
import { listChoices } from './advice.js';
import { isFields } from '../convert/fields.js';
import { branchOf, type Discriminator, discriminatorOf, inherits, isDecided, isParentItself } from './discriminator.js';
import { firstUnevaluatedItem, unevaluatedNames } from './evaluated.js';
import { fault } from '../faults.js';
import {
  componentAt,
  isComponentRef,
  isObject,
  isPropertyMarked,
  memberSchemas,
  partsOf,
  peersOf,
  type Schema,
  SchemaKeys,
} from './parts.js';
import { toRegExp } from './pattern.js';
import type { RouteSchemas } from '../route-schemas.js';
import { Spot } from './spot.js';
import { faultsFrom, type Outcome, runnerOf } from './standard-check.js';
import type { Usage } from './usage.js';
import { all, NOTHING, type Run, type Verdict, type Walk } from './verdict.js';
import { type Branch, walkUnion } from './standard-union.js';

/** Compiles the search of a value for the places where a Standard Schema stands, and its run there. */
export function compileWalk(schema: Schema, schemas: RouteSchemas, usage: Usage): Walk | undefined {
  return new Walks(schemas, usage).of(schema, []);
}

class Walks {
  readonly #keys = new SchemaKeys();
  readonly #known = new Map<string, Walk>();
  readonly #components: object;

  constructor(
    private readonly schemas: RouteSchemas,
    private readonly usage: Usage,
  ) {
    this.#components = schemas.api.components;
  }

  /** Gives `undefined` if no Standard Schema lies this way. A walk is put together when a value first takes it. */
  of(schema: unknown, beside: readonly unknown[]): Walk | undefined {
    if (!isObject(schema) || !this.#reachesStandard(schema)) return undefined;
    const peers = peersOf(schema, partsOf(beside, this.#components), this.#components);
    const key = this.#keys.of([schema, ...peers]);
    if (!this.#known.has(key)) {
      let walk: Walk | undefined;
      this.#known.set(key, (spot, run) => (walk ??= this.#build(schema, peers))(spot, run));
    }
    return this.#known.get(key);
  }

  #reachesStandard(schema: Schema): boolean {
    return this.schemas.reaches(schema, this.schemas.graph.isStandard);
  }

  #build(schema: AnyObj, peers: readonly AnyObj[]): Walk {
    const parts = partsOf([schema, ...peers], this.#components);
    const discriminator = discriminatorOf(schema, this.#components);
    const unions = (['anyOf', 'oneOf'] as const).filter((keyword) => keyword !== discriminator?.keyword);
    const own = inTurn([
      this.#reference(schema.$ref, parts),
      ...((schema.allOf ?? []) as Schema[]).map((part) => this.of(part, parts)),
      ...unions.map((keyword) => this.#union(keyword, (schema[keyword] ?? []) as Schema[], parts)),
      ...this.#conditions(schema, parts),
      this.#properties(schema, parts),
      this.#otherProperties(schema, parts),
      this.#items(schema, parts),
      when((_, run) => !run.isRefused, this.#afterAjv(schema), undefined),
      this.#declarations(schema),
    ]);
    if (!discriminator || isDecided(schema, parts, this.#components)) return own;
    return this.#dispatch(schema, discriminator, own, parts);
  }

  #reference(ref: unknown, parts: readonly AnyObj[]): Walk | undefined {
    if (!isComponentRef(ref)) return undefined;
    const model = this.schemas.graph.standardAt(ref);
    if (!model) return this.of(componentAt(ref, this.#components), parts);
    const runner = runnerOf(model);
    return (spot, run) => andThen(spot.run(runner, run.mayBeLarge), (outcome) => verdictOf(outcome, spot, run));
  }

  #union(keyword: 'anyOf' | 'oneOf', members: readonly Schema[], parts: readonly AnyObj[]): Walk | undefined {
    if (!members.some((member) => this.#reachesStandard(member))) return undefined;
    const branches = members.map((schema): Branch => {
      const validator = this.schemas.validatorOf(schema, this.usage, parts);
      return {
        schema,
        isStandard: partsOf([schema], this.#components).some(this.schemas.graph.isStandard),
        mayPass: (value) => validator.accepts(value),
        isDocumented: (value) => this.schemas.validatorOf(schema, this.usage, parts, true).accepts(value),
        walk: this.of(schema, parts) ?? this.#declarations({ allOf: [schema] }),
      };
    });
    return walkUnion(keyword, branches, listChoices(members, this.#components));
  }

  #dispatch(schema: AnyObj, discriminator: Discriminator, own: Walk, parts: readonly AnyObj[]): Walk {
    const { keyword = 'anyOf', untagged } = discriminator;
    const walkOf = (branch: Schema | undefined): Walk => {
      if (branch === undefined) return inTurn([own, this.#union(keyword, untagged, parts)]);
      if (isParentItself(branch, schema, this.#components)) return own;
      return inTurn([inherits(branch, schema, this.#components) ? undefined : own, this.of(branch, parts)]);
    };
    const walks = new Map<Schema | undefined, Walk>();
    return (spot, run) => {
      const branch = branchOf(discriminator, spot.value);
      if (!walks.has(branch)) walks.set(branch, walkOf(branch));
      return walks.get(branch)!(spot, run);
    };
  }

  #conditions(schema: AnyObj, parts: readonly AnyObj[]): (Walk | undefined)[] {
    const walks = Object.entries({ ...schema.dependencies, ...schema.dependentSchemas } as object).map(
      ([name, dependent]) =>
        when((value) => isFields(value) && Object.hasOwn(value, name), this.of(dependent, parts), undefined),
    );
    const [ifSo, ifNot] = [this.of(schema.then, parts), this.of(schema.else, parts)];
    if (schema.if === undefined || (!ifSo && !ifNot)) return walks;
    const condition = this.schemas.validatorOf(schema.if as Schema, this.usage, [], true);
    return [...walks, when((value) => condition.accepts(value), ifSo, ifNot)];
  }

  #properties({ properties = {} }: AnyObj, parts: readonly AnyObj[]): Walk | undefined {
    const members = Object.entries(properties as Record<string, Schema>).flatMap(([name, schema]) => {
      const walk = this.of(schema, memberSchemas('properties', name, parts));
      return walk ? [{ name, walk, fill: this.#defaultOf(name, schema, parts) }] : [];
    });
    if (members.length === 0) return undefined;
    return (spot, run) => {
      const { value } = spot;
      if (!isFields(value)) return NOTHING;
      return all(members, ({ name, walk, fill }) => {
        const step = Object.hasOwn(value, name) && value[name] !== undefined ? walk : fill;
        return step ? step(spot.member(name), run) : NOTHING;
      });
    };
  }

  /** The walk of a property that is absent, if its Standard Schema has a default for it. */
  #defaultOf(name: string, schema: Schema, parts: readonly AnyObj[]): Walk | undefined {
    if (this.usage !== 'parameters' && isPropertyMarked(name, 'readOnly', parts, this.#components)) return undefined;
    const giver = partsOf([schema], this.#components).find(this.schemas.graph.isStandard);
    return giver && this.schemas.api.givesDefault(giver.$ref as string) ? this.#reference(giver.$ref, []) : undefined;
  }

  #otherProperties(schema: AnyObj, parts: readonly AnyObj[]): Walk | undefined {
    const patterns = Object.entries((schema.patternProperties ?? {}) as object).map(([pattern, one]) => ({
      pattern: toRegExp(pattern),
      walk: this.of(one, []),
    }));
    const rest = this.of(schema.additionalProperties, memberSchemas('additionalProperties', undefined, parts));
    if (!rest && !patterns.some(({ walk }) => walk)) return undefined;
    const declared = new Set(Object.keys((schema.properties ?? {}) as object));
    return (spot, run) => {
      if (!isFields(spot.value)) return NOTHING;
      return all(Object.keys(spot.value), (name) => {
        const matching = patterns.filter(({ pattern }) => pattern.test(name));
        if (matching.length > 0) return all(matching, ({ walk }) => walk?.(spot.member(name), run) ?? NOTHING);
        return rest && !declared.has(name) ? rest(spot.member(name), run) : NOTHING;
      });
    };
  }

  #items({ prefixItems = [], items }: AnyObj, parts: readonly AnyObj[]): Walk | undefined {
    const first = (prefixItems as Schema[]).map((one, at) => this.of(one, memberSchemas('prefixItems', at, parts)));
    const rest = this.of(items, memberSchemas('items', undefined, parts));
    if (!rest && !first.some(Boolean)) return undefined;
    return (spot, run) => {
      if (!Array.isArray(spot.value)) return NOTHING;
      return all(spot.value, (_, at) => (at < first.length ? first[at] : rest)?.(spot.member(at), run) ?? NOTHING);
    };
  }

  /** Under these keywords Ajv has applied the JSON Schema, and has listed the faults which that can find. */
  #afterAjv(schema: AnyObj): Walk | undefined {
    const walks = [
      this.#propertyNames(schema),
      this.#contains(schema),
      this.#unevaluatedProperties(schema),
      this.#unevaluatedItems(schema),
    ];
    return walks.some(Boolean) ? inTurn(walks) : undefined;
  }

  #propertyNames({ propertyNames }: AnyObj): Walk | undefined {
    const walk = this.of(propertyNames, []);
    if (!walk) return undefined;
    return (spot, run) => {
      const names = isFields(spot.value) ? Object.keys(spot.value) : [];
      const verdict = all(names, (name) => walk(new Spot(name, spot, name), run));
      return andThen(verdict, ({ faults }) => ({ faults, changes: [] }));
    };
  }

  #contains({ contains, minContains = 1 }: AnyObj): Walk | undefined {
    const walk = this.of(contains, []);
    if (!walk) return undefined;
    const validator = this.schemas.validatorOf(contains as Schema, this.usage, [], true);
    const message = `must contain at least ${minContains as number} valid item(s)`;
    return (spot, run) => {
      if (!Array.isArray(spot.value)) return NOTHING;
      let missing = minContains as number;
      const count = ({ faults }: Verdict): Verdict => {
        if (faults.length === 0) missing--;
        return NOTHING;
      };
      const counted = all(spot.value, (item, at) =>
        missing > 0 && validator.accepts(item) ? andThen(walk(spot.member(at), run), count) : NOTHING,
      );
      return andThen(counted, () =>
        missing > 0 ? { faults: [fault(run.place, spot.pointer, message)], changes: [] } : NOTHING,
      );
    };
  }

  #unevaluatedProperties(schema: AnyObj): Walk | undefined {
    const walk = this.of(schema.unevaluatedProperties, []);
    if (!walk) return undefined;
    const isLeft = unevaluatedNames(schema, this.#components);
    return (spot, run) =>
      isFields(spot.value)
        ? all(Object.keys(spot.value).filter(isLeft), (name) => walk(spot.member(name), run))
        : NOTHING;
  }

  #unevaluatedItems(schema: AnyObj): Walk | undefined {
    const walk = this.of(schema.unevaluatedItems, []);
    if (!walk) return undefined;
    const first = firstUnevaluatedItem(schema, this.#components);
    return (spot, run) =>
      Array.isArray(spot.value)
        ? all(spot.value, (_, at) => (at < first ? NOTHING : walk(spot.member(at), run)))
        : NOTHING;
  }

  /** Notes the properties that stand beside a Standard Schema, which would otherwise strip them. */
  #declarations(schema: AnyObj): Walk | undefined {
    const inPlace = [schema.allOf, isComponentRef(schema.$ref) ? { $ref: schema.$ref } : undefined].flat() as Schema[];
    const unwalked = partsOf(
      inPlace.filter((part) => !this.#reachesStandard(part)),
      this.#components,
    );
    const names = [schema, ...unwalked].flatMap((part) => Object.keys((part.properties ?? {}) as object));
    if (names.length === 0) return undefined;
    return (spot) => ({ faults: [], changes: [() => spot.keep(names)] });
  }
}

function verdictOf({ value, issues }: Outcome, spot: Spot, run: Run): Verdict {
  if (issues) return { faults: faultsFrom(issues, run.place, spot.pointer), changes: [] };
  return { faults: [], changes: [() => spot.addOutput(value)] };
}

function inTurn(steps: readonly (Walk | undefined)[]): Walk {
  const walks = steps.filter((walk) => walk !== undefined);
  return walks.length === 1 ? walks[0]! : (spot, run) => all(walks, (walk) => walk(spot, run));
}

function when(
  test: (value: unknown, run: Run) => boolean,
  ifSo: Walk | undefined,
  ifNot: Walk | undefined,
): Walk | undefined {
  if (!ifSo && !ifNot) return undefined;
  return (spot, run) => (test(spot.value, run) ? ifSo : ifNot)?.(spot, run) ?? NOTHING;
}
