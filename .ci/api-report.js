// Describes an entry point's types from its built declarations, in a form that changes only when they do.
import path from 'node:path';
import ts from 'typescript';

const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });

/** Takes a map from each entry point's name to its declaration file, and gives one from each name to its report. */
export function describeEntryPoints(entryPoints) {
  const program = load([...entryPoints.values()]);
  return new Map([...entryPoints].map(([name, file]) => [name, describe(program, name, file)]));
}

/** Follows relative imports only: a package, or another entry point, is reported by name. */
function load(files) {
  const options = { noLib: true, types: [], module: ts.ModuleKind.ESNext };
  const host = ts.createCompilerHost(options, true);
  host.resolveModuleNameLiterals = (literals, importer) =>
    literals.map(({ text }) => ({
      resolvedModule: isRelative(text)
        ? { resolvedFileName: declarationFile(importer, text), extension: ts.Extension.Dts }
        : undefined,
    }));
  return ts.createProgram(files, options, host);
}

function describe(program, name, file) {
  const checker = program.getTypeChecker();
  const entry = program.getSourceFile(file);
  if (!entry) throw new Error(`${name} has no declarations at ${file}. Run \`npm run build\` first.`);

  const target = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const exports = checker.getExportsOfModule(checker.getSymbolAtLocation(entry));
  const exported = new Set(exports.flatMap((symbol) => statementsOf(target(symbol))));
  const merges = [...filesBehind(program, entry)].flatMap((source) => source.statements.filter(isMerge));

  // Iterating over a set also visits what is added on the way.
  const reached = new Set([...exported, ...merges]);
  const imports = new Set();
  for (const statement of reached) {
    for (const identifier of identifiersIn(statement)) {
      const symbol = checker.getSymbolAtLocation(identifier);
      if (!symbol) continue;
      const line = importLine(checker, symbol);
      if (line) imports.add(line);
      else for (const found of statementsOf(target(symbol))) reached.add(found);
    }
  }
  const unnamed = [...reached].filter((statement) => !exported.has(statement) && !isMerge(statement));

  const sections = [
    [
      'Exports',
      [...starExports(entry), ...exports.map((symbol) => exportLine(checker, symbol, target(symbol)))].sort(),
      '\n',
    ],
    ['Imports', [...imports].sort(), '\n'],
    ['Declarations', printAll(exported), '\n\n'],
    ['Merged into other modules', merges.map(print).sort(), '\n\n'],
    ['Reachable, but not exported by name', printAll(unnamed), '\n\n'],
  ];
  const body = sections
    .filter(([, items]) => items.length > 0)
    .map(([title, items, gap]) => `\n## ${title}\n\n\`\`\`ts\n${items.join(gap)}\n\`\`\`\n`);
  return `# ${name}\n\nWritten by \`npm run api\`.\n${body.join('')}`;
}

function starExports(entry) {
  return entry.statements.filter((node) => ts.isExportDeclaration(node) && !node.exportClause).map(print);
}

/** Tells a value from a type, since `export type` of a class takes `new` and its use as a token away. */
function exportLine(checker, symbol, target) {
  const isTypeOnly = aliasChain(checker, symbol).some((node) => ts.isTypeOnlyImportOrExportDeclaration(node));
  const origin = originOf(checker, symbol);
  const keyword = isTypeOnly || !(origin || target.flags & ts.SymbolFlags.Value) ? 'export type' : 'export';
  if (!origin) return `${keyword} { ${renamed(target.name, symbol.name)} };`;
  const clause = origin.name === '*' ? `* as ${symbol.name}` : `{ ${renamed(origin.name, symbol.name)} }`;
  return `${keyword} ${clause} from '${origin.from}';`;
}

/** Where a name from outside the entry point comes from. */
function importLine(checker, symbol) {
  const origin = originOf(checker, symbol);
  if (!origin) return undefined;
  const forms = { '*': `* as ${symbol.name}`, default: symbol.name };
  const clause = Object.hasOwn(forms, origin.name) ? forms[origin.name] : `{ ${renamed(origin.name, symbol.name)} }`;
  return `import ${clause} from '${origin.from}';`;
}

/** The package or other entry point that a name leads to, through any of this one's files, and its name there. */
function originOf(checker, symbol) {
  const node = aliasChain(checker, symbol).at(-1);
  const isImportOrExport = (parent) => ts.isImportDeclaration(parent) || ts.isExportDeclaration(parent);
  const from = ts.findAncestor(node, isImportOrExport)?.moduleSpecifier?.text;
  if (from === undefined || isRelative(from)) return undefined;
  if (ts.isImportClause(node)) return { from, name: 'default' };
  if (ts.isNamespaceImport(node) || ts.isNamespaceExport(node)) return { from, name: '*' };
  return { from, name: (node.propertyName ?? node.name).text };
}

/** The imports and exports that a name passes through. */
function aliasChain(checker, symbol) {
  if (!symbol || !(symbol.flags & ts.SymbolFlags.Alias)) return [];
  return [symbol.declarations[0], ...aliasChain(checker, checker.getImmediateAliasedSymbol(symbol))];
}

function renamed(name, alias) {
  return name === alias ? name : `${name} as ${alias}`;
}

/** The top-level statements that declare a symbol: several for overloads, and none for a member or a parameter. */
function statementsOf(symbol) {
  return (symbol.declarations ?? [])
    .map((node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node))
    .filter((node) => node.parent && ts.isSourceFile(node.parent));
}

/** The files that a user's compiler reads for an entry point, and so the ones whose merges take effect. */
function filesBehind(program, entry) {
  const files = new Set([entry]);
  for (const { text, fileName } of files) {
    for (const { fileName: specifier } of ts.preProcessFile(text).importedFiles) {
      if (isRelative(specifier)) files.add(program.getSourceFile(declarationFile(fileName, specifier)));
    }
  }
  return files;
}

function identifiersIn(node, found = []) {
  if (ts.isIdentifier(node)) found.push(node);
  ts.forEachChild(node, (child) => void (isPrivate(child) || identifiersIn(child, found)));
  return found;
}

/** By name. Overloads keep their order, which decides which of them a call gets. */
function printAll(statements) {
  const nameOf = (node) => (node.name ?? node.declarationList?.declarations[0].name)?.text ?? '';
  return [...statements].sort((a, b) => Number(nameOf(a) > nameOf(b)) - Number(nameOf(a) < nameOf(b))).map(print);
}

function print(statement) {
  const shown = ts.isClassDeclaration(statement) ? withoutPrivateMembers(statement) : statement;
  return printer
    .printNode(ts.EmitHint.Unspecified, shown, statement.getSourceFile())
    .replace(/^export (declare )?(?=\w)|^declare (?!module|global)/, '')
    .replaceAll(/import\(["']\.[^)]*\)\./g, '');
}

function withoutPrivateMembers(node) {
  const { modifiers, name, typeParameters, heritageClauses } = node;
  const members = node.members.filter((member) => !isPrivate(member));
  return ts.factory.updateClassDeclaration(node, modifiers, name, typeParameters, heritageClauses, members);
}

/** A private constructor stays: it says that users cannot call `new`. */
function isPrivate(node) {
  if (!ts.isClassElement(node) || ts.isConstructorDeclaration(node)) return false;
  return (
    (node.name && ts.isPrivateIdentifier(node.name)) || ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private
  );
}

function isMerge(node) {
  return ts.isModuleDeclaration(node) && (ts.isStringLiteral(node.name) || node.name.text === 'global');
}

function isRelative(specifier) {
  return specifier.startsWith('.');
}

function declarationFile(importer, specifier) {
  return path.resolve(path.dirname(importer), specifier.replace(/\.js$/, '.d.ts'));
}
