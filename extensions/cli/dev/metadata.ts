// A transformer cannot tell whether an imported name is a class, an interface, an enum or an alias, and `tsc` can. So
// the transformer's output is given the types that tsc found for an earlier version of the same file.
import { importedNames, keepImports, type TypeSlot, typeSlots } from './emitted-code.js';
import { readText } from './project.js';
import { declarationsOf, resolveSource } from './source-text.js';

/** What comparing the two compilers' output for one text showed. */
export interface KnownTypes {
  /** tsc's type, by a slot's place and the transformer's type. */
  readonly bySlot: ReadonlyMap<string, string>;
  /** tsc's type for each name that the transformer guessed at. */
  readonly byName: ReadonlyMap<string, string>;
  /** Names that the transformer imports or re-exports and tsc does not, since they are types. */
  readonly typeOnly: ReadonlySet<string>;
  readonly reexported: ReadonlySet<string>;
}

export const NOTHING_KNOWN: KnownTypes = {
  bySlot: new Map(),
  byName: new Map(),
  typeOnly: new Set(),
  reexported: new Set(),
};

export function learnTypes(transformed: string, exact: string): KnownTypes {
  const truth = new Map(typeSlots(exact).map((slot) => [slot.place, slot]));
  const bySlot = new Map<string, string>();
  const byName = new Map<string, string>();
  for (const slot of typeSlots(transformed)) {
    const right = truth.get(slot.place);
    // tsc guesses too, at a name that it cannot find.
    if (!right || right.isGuess) continue;
    bySlot.set(keyOf(slot), right.type);
    if (slot.isGuess) byName.set(slot.type, right.type);
  }
  const kept = importedNames(exact);
  const typeOnly = new Set([...importedNames(transformed).keys()].filter((name) => !kept.has(name)));
  return { bySlot, byName, typeOnly, reexported: new Set(importedNames(exact, 'export').keys()) };
}

/** The transformer's code with tsc's types, or nothing if only tsc can say what they are. */
export function applyTypes(
  { file, text }: { file: string; text: string },
  { code, withoutMetadata = code }: { code: string; withoutMetadata?: string },
  known: KnownTypes,
): string | undefined {
  const imports = importedNames(code, 'import');
  const isClass = (name: string): boolean => {
    const specifier = imports.get(name);
    const home = specifier === undefined ? text : readText(resolveSource(specifier, file) ?? '');
    return declarationsOf(home ?? '').get(name) === 'class' || (!specifier && name === 'Date');
  };
  // The transformer gives `Object` for an alias in the same file, without a sign that it has guessed.
  const hasAlias = [...declarationsOf(text).values()].some((declaration) => /^type [^{]*$/.test(declaration));
  const typeOf = (slot: TypeSlot): string | undefined => {
    if (slot.isGuess) return known.byName.get(slot.type) ?? (isClass(slot.type) ? slot.type : undefined);
    return known.bySlot.get(keyOf(slot)) ?? (hasAlias && slot.type === 'Object' ? undefined : slot.type);
  };

  const used = new Set(importedNames(withoutMetadata, 'import').keys());
  let [result, position] = ['', 0];
  for (const slot of typeSlots(code)) {
    const type = typeOf(slot);
    if (type === undefined) return undefined;
    used.add(type.split('.')[0]!);
    result += code.slice(position, slot.start) + type;
    position = slot.end;
  }
  result = keepImports(result + code.slice(position), (name) => used.has(name));

  const importsAType = [...importedNames(result).keys()].some((name) => known.typeOnly.has(name));
  const mayExportAType = [...importedNames(result, 'export').keys()].some((name) => !known.reexported.has(name));
  return importsAType || mayExportAType ? undefined : result;
}

/** Says, by name, where running code differs from tsc's for the same text. */
export function differences(running: string, exact: string): string[] {
  const ours = new Map(typeSlots(running).map(({ place, type }) => [place, type]));
  const types = typeSlots(exact)
    .filter(({ place, type }) => ours.get(place) !== type)
    .map(({ place, type }) => `${place} is ${type}, not ${ours.get(place) ?? 'untyped'}`);
  const kept = importedNames(exact);
  const dropped = [...importedNames(running).keys()].filter((name) => !kept.has(name));
  return [...types, ...dropped.map((name) => `${name} is not imported as a value`)];
}

function keyOf({ place, type }: TypeSlot): string {
  return `${place}: ${type}`;
}
