// Reads the two things in compiled code that depend on other files' types: decorator metadata, and which imports stay.
// Compilers print both in a fixed form, so patterns are enough.

/** One type in the metadata: a property's, a parameter's or a result's. */
export interface TypeSlot {
  /** Such as `User.role` or `parameter 1 of Users.find`. It is the same in each compiler's output. */
  readonly place: string;
  /** Such as `String` or `Role`, without the check that the name exists. */
  readonly type: string;
  /** Whether the compiler had to leave it to run time to see what the name is. */
  readonly isGuess: boolean;
  readonly start: number;
  readonly end: number;
}

const METADATA = /(?:__metadata|\.decorateMetadata)\("design:(\w+)", \[?/g;
const TYPE = /\s*((?:[^,()[\]]|\((?:[^()]|\([^()]*\))*\))*[^\s,()[\]]),?/y;
const OWNER = /\],\s*([^\s,)]+)(?:,\s*([^,]+),)?/g;
const IMPORT = /^(import|export) ([^;'"()=]*?) from (["'][^\n]*)$/gm;

export function typeSlots(code: string): TypeSlot[] {
  const slots: TypeSlot[] = [];
  for (const match of code.matchAll(METADATA)) {
    OWNER.lastIndex = match.index;
    const [, target = '', member] = OWNER.exec(code) ?? [];
    const name = target.replace(/\.prototype$/, '') + (member ? `.${member.replaceAll('"', '')}` : '');
    const owner = member && !target.endsWith('.prototype') ? `static ${name}` : name;

    TYPE.lastIndex = match.index + match[0].length;
    for (let count = 1, found; (found = TYPE.exec(code)); count++) {
      const text = found[1]!;
      const start = found.index + found[0].indexOf(text);
      const prefix = { paramtypes: `parameter ${count} of `, returntype: 'the result of ' }[match[1]!] ?? '';
      const guess = /\? Object : (\S+)$/.exec(text) ?? /&& (\S+)\) === "function"/.exec(text);
      slots.push({
        place: prefix + owner,
        type: guess?.[1] ?? text,
        isGuess: !!guess,
        start,
        end: start + text.length,
      });
    }
  }
  return slots;
}

/** The names that `import … from`, or `export … from`, brings in, each with its specifier. */
export function importedNames(code: string, keyword?: 'import' | 'export'): Map<string, string> {
  const names = new Map<string, string>();
  for (const [, word, clause, from] of code.matchAll(IMPORT)) {
    if (keyword && word !== keyword) continue;
    for (const binding of bindingsOf(clause!)) names.set(localName(binding), from!.split(/["']/)[1]!);
  }
  return names;
}

/** Removes the imports of other names. Each import is on one line, so the source map still holds. */
export function keepImports(code: string, isUsed: (name: string) => boolean): string {
  return code.replace(IMPORT, (statement, word: string, clause: string, from: string) => {
    if (word === 'export' || bindingsOf(clause).map(localName).every(isUsed)) return statement;
    const [bare = [], named = []] = clause
      .split('{')
      .map((part) => bindingsOf(part).filter((binding) => isUsed(localName(binding))));
    const kept = named.length > 0 ? [...bare, `{ ${named.join(', ')} }`] : bare;
    return kept.length > 0 ? `import ${kept.join(', ')} from ${from}` : '';
  });
}

function bindingsOf(clause: string): string[] {
  return clause
    .split(/[,{}]/)
    .map((binding) => binding.trim())
    .filter(Boolean);
}

function localName(binding: string): string {
  return binding.split(/\s/).at(-1)!;
}
