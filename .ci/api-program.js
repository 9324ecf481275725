// Loads a release's API reports and the current ones into one TypeScript program, so that the compiler can relate them.
//
// A user's program refers to our types by name, and after an upgrade each name means the current type. So in a released
// declaration, every exported name refers to the current type too. `Route` can then gain a member without each function
// that takes a `Route` seeming to ask for more, and a break is reported once, where it was made.
import path from 'node:path';
import ts from 'typescript';

const { factory } = ts;
const printer = ts.createPrinter();
const OPTIONS = {
  strict: true,
  module: ts.ModuleKind.ESNext,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  lib: ['lib.es2023.d.ts'],
  types: ['node'],
};
const RELEASED = 'released:';
const DECLARED_NAME = /(?<=\b(?:class|interface|type|enum|const|let|function|namespace) )(?!enum )[\w$]+/;

/**
 * Takes two lists of report texts. Gives the program and, for each released entry point, its `released` source file
 * and its `current` one, which is missing if the entry point is gone. `newRequiredMerges` lists the required members
 * that entry points have begun to merge into interfaces.
 */
export function loadReports(releasedTexts, currentTexts) {
  const [released, current] = [releasedTexts, currentTexts].map((texts) => new Map(texts.map(parseReport)));
  const sources = new Map([
    ...[...current].map(([name, report]) => [fileOf(name), currentSource(report)]),
    ...[...released].map(([name, report]) => [
      fileOf(RELEASED + name),
      releasedSource(name, report, current.get(name)),
    ]),
  ]);

  const host = ts.createCompilerHost(OPTIONS, true);
  host.getCurrentDirectory = () => import.meta.dirname;
  host.readFile = (file) => sources.get(file) ?? ts.sys.readFile(file);
  host.resolveModuleNameLiterals = (literals, importer) =>
    literals.map(({ text }) =>
      sources.has(fileOf(text))
        ? { resolvedModule: { resolvedFileName: fileOf(text), extension: ts.Extension.Dts } }
        : ts.resolveModuleName(text, importer, OPTIONS, host),
    );
  const program = ts.createProgram([...sources.keys()], OPTIONS, host);
  const entryPoints = [...released.keys()].map((name) => ({
    name,
    released: program.getSourceFile(fileOf(RELEASED + name)),
    current: program.getSourceFile(fileOf(name)),
  }));
  const known = new Set(requiredMerges(released).map(({ target, member }) => `${target}.${member}`));
  const newRequiredMerges = requiredMerges(current).filter(({ target, member }) => !known.has(`${target}.${member}`));
  return { program, entryPoints, newRequiredMerges };
}

function requiredMerges(reports) {
  return [...reports].flatMap(([entryPoint, { merges }]) =>
    merges
      .flatMap(({ body }) => body.statements.filter(ts.isInterfaceDeclaration))
      .flatMap(({ members }) => members.filter(({ name, questionToken }) => name && !questionToken))
      .map(({ parent, name }) => ({ entryPoint, target: parent.name.text, member: name.getText() })),
  );
}

export function isReleasedFile({ fileName }) {
  return path.basename(fileName).startsWith(encodeURIComponent(RELEASED));
}

/** No such file exists, but packages are looked up from its folder. */
function fileOf(specifier) {
  return path.join(import.meta.dirname, `${encodeURIComponent(specifier)}.d.ts`).replaceAll(path.sep, '/');
}

/** Gives the entry point's name, and its statements by kind. Each import and declaration is listed by its local name. */
function parseReport(text) {
  const code = Array.from(text.matchAll(/^```ts\n(.*?)^```$/gms), ([, block]) => block).join('');
  const { statements } = ts.createSourceFile('report.d.ts', code, ts.ScriptTarget.Latest, true);
  const report = { exports: [], merges: [], names: new Map() };
  for (const statement of statements) {
    if (ts.isExportDeclaration(statement)) report.exports.push(statement);
    else if (ts.isModuleDeclaration(statement) && !isNamespace(statement)) report.merges.push(statement);
    else report.names.set(nameOf(statement), [...(report.names.get(nameOf(statement)) ?? []), statement]);
  }
  return [/^# (\S+)/.exec(text)[1], report];
}

/** Also exports each name as `$name`, so that a released declaration can refer to one that users cannot name. */
function currentSource({ exports, merges, names }) {
  return [
    ...[...exports, ...merges].map(print),
    ...[...names].flatMap(([name, statements]) => [declare(statements, name), `export { ${name} as $${name} };`]),
    'export {};',
  ].join('\n');
}

/** An unchanged declaration is imported, not repeated: the compiler cannot relate two copies of a recursive type. */
function releasedSource(entryPoint, report, current) {
  const changed = changedNames(report, current);
  const exported = localExports(report);
  const lines = report.exports
    .filter(({ moduleSpecifier }) => moduleSpecifier)
    .map((node) => reexport(node, entryPoint));

  for (const [name, statements] of report.names) {
    const specifiers = exported.filter((specifier) => localName(specifier) === name);
    const isCompared = changed.has(name) && specifiers.length > 0;
    if (!changed.has(name)) lines.push(`import { $${name} as ${name} } from '${entryPoint}';`);
    else if (!isCompared) lines.push(declare(statements, name));
    else {
      lines.push(`import { ${specifiers[0].name.text} as ${name} } from '${entryPoint}';`);
      lines.push(declare(statements, `${name}$`), ...genericPairs(statements[0], name));
    }
    for (const specifier of specifiers) {
      const keyword = ts.isTypeOnlyExportDeclaration(specifier) ? 'export type' : 'export';
      lines.push(`${keyword} { ${name}${isCompared ? '$' : ''} as ${specifier.name.text} };`);
    }
  }
  return [...lines, ...mergePairs(report.merges), 'export {};'].join('\n');
}

/** The names whose text differs, and those that lead to such a name through types that users cannot name. */
function changedNames(report, current) {
  const textOf = (statements) => statements?.map((statement) => statement.getText()).join('\n');
  const exported = new Set(localExports(report).map(localName));
  const names = [...report.names.keys()];
  const changed = new Set(names.filter((name) => textOf(report.names.get(name)) !== textOf(current?.names.get(name))));
  // Iterating over a set also visits what is added on the way.
  for (const dependency of changed) {
    if (exported.has(dependency)) continue;
    for (const name of names) {
      if (
        textOf(report.names.get(name))
          .match(/[\w$]+/g)
          .includes(dependency)
      )
        changed.add(name);
    }
  }
  return changed;
}

/** What came from another of our entry points comes from that entry point's released report. */
function reexport(node, entryPoint) {
  const [ourPackage] = entryPoint.split('/');
  const { text } = node.moduleSpecifier;
  return text.split('/')[0] === ourPackage ? print(node).replace(/(['"]).*\1/, `'${RELEASED}${text}'`) : print(node);
}

/** Gives both versions of a generic type the same arguments: all of them, and then only those with no default. */
function genericPairs(statement, name) {
  if (ts.isFunctionDeclaration(statement) || !statement.typeParameters) return [];
  const all = statement.typeParameters;
  return [all, all.filter((parameter) => !parameter.default)].map((parameters, index) => {
    const list = (show) => (parameters.length > 0 ? `<${parameters.map(show).join(', ')}>` : '');
    const declared = list(({ name, constraint }) => `${name.text} extends ${constraint?.getText() ?? 'unknown'}`);
    const given = list(({ name }) => name.text);
    return `type ${name}$pair${index}${declared} = [${name}$${given}, ${name}${given}];`;
  });
}

/** Pairs what was merged into another module's interface with that interface as it is now. */
function mergePairs(merges) {
  return merges.flatMap(({ name: module, body }, index) =>
    body.statements.filter(ts.isInterfaceDeclaration).map((statement) => {
      const { text } = statement.name;
      const target = ts.isStringLiteral(module) ? `import('${module.text}').${text}` : `globalThis.${text}`;
      const merged = `${text}$${index}`;
      return `${declare([statement], merged)}\ntype ${merged}$merge = [${merged}, ${target}];`;
    }),
  );
}

/** Prints the statements that declare one name, under the given name. */
function declare(statements, name) {
  if (statements.every(ts.isFunctionDeclaration)) {
    const type = printer.printNode(ts.EmitHint.Unspecified, functionType(statements), statements[0].getSourceFile());
    return `declare const ${name}: ${type};`;
  }
  if (ts.isImportDeclaration(statements[0])) return print(statements[0]);
  const rename = (text) => text.replace(DECLARED_NAME, () => name);
  return statements.map((statement) => `declare ${rename(print(statement))}`).join('\n');
}

function print(statement) {
  const visit = (node) =>
    ts.isThisTypeNode(node) && !ts.isTypePredicateNode(node.parent)
      ? ownType(node)
      : ts.visitEachChild(withoutMethods(node), visit, undefined);
  return printer.printNode(ts.EmitHint.Unspecified, visit(statement), statement.getSourceFile());
}

/** Spells out `this`, which in a released declaration would mean the released type. */
function ownType(node) {
  const { name, typeParameters } = ts.findAncestor(
    node,
    (one) => ts.isClassLike(one) || ts.isInterfaceDeclaration(one),
  );
  const typeArguments = typeParameters?.map((parameter) => factory.createTypeReferenceNode(parameter.name.text));
  return factory.createTypeReferenceNode(name.text, typeArguments);
}

/**
 * The compiler lets a method's parameter narrow, but not that of a property that holds a function. So methods become
 * properties, and a constructor becomes the static property `new`.
 */
function withoutMethods(node) {
  const isClass = ts.isClassDeclaration(node);
  if (!isClass && !ts.isInterfaceDeclaration(node) && !ts.isTypeLiteralNode(node)) return node;

  const isMethod = (member) => ts.isMethodDeclaration(member) || ts.isMethodSignature(member);
  const keyOf = ({ modifiers = [], name }) => [...modifiers, name].map((part) => part.getText()).join(' ');
  const methods = node.members.filter(isMethod);
  const members = node.members.filter((member) => !isMethod(member) && !ts.isConstructorDeclaration(member));
  for (const key of new Set(methods.map(keyOf))) {
    const overloads = methods.filter((method) => keyOf(method) === key);
    const [{ modifiers = [], name, questionToken }] = overloads;
    const create = isClass ? factory.createPropertyDeclaration : factory.createPropertySignature;
    const readonly = factory.createModifier(ts.SyntaxKind.ReadonlyKeyword);
    members.push(create([...modifiers, readonly], name, questionToken, functionType(overloads)));
  }

  if (ts.isTypeLiteralNode(node)) return factory.createTypeLiteralNode(members);
  const head = [node.modifiers, node.name, node.typeParameters, node.heritageClauses];
  if (!isClass) return factory.createInterfaceDeclaration(...head, members);
  return factory.createClassDeclaration(...head, [...members, ...constructorProperty(node)]);
}

function constructorProperty({ members, typeParameters, heritageClauses }) {
  const declared = members.filter(ts.isConstructorDeclaration);
  const inherits = heritageClauses?.some(({ token }) => token === ts.SyntaxKind.ExtendsKeyword);
  if (declared.length === 0 && inherits) return [];

  const callable = declared.filter((member) => !(ts.getCombinedModifierFlags(member) & ts.ModifierFlags.Private));
  const overloads = declared.length === 0 ? [{ parameters: [] }] : callable;
  if (overloads.length === 0) return [];
  const type = functionType(overloads.map(({ parameters }) => ({ typeParameters, parameters })));
  const modifiers = factory.createModifiersFromModifierFlags(ts.ModifierFlags.Static | ts.ModifierFlags.Readonly);
  return [factory.createPropertyDeclaration(modifiers, 'new', undefined, type)];
}

/** Overloads become an intersection, whose parts can be compared one by one. */
function functionType(overloads) {
  const nothing = factory.createKeywordTypeNode(ts.SyntaxKind.VoidKeyword);
  const types = overloads.map((one) =>
    factory.createFunctionTypeNode(one.typeParameters, one.parameters, one.type ?? nothing),
  );
  return types.length === 1 ? types[0] : factory.createIntersectionTypeNode(types);
}

function localExports({ exports }) {
  return exports.filter(({ moduleSpecifier }) => !moduleSpecifier).flatMap(({ exportClause }) => exportClause.elements);
}

function localName(specifier) {
  return (specifier.propertyName ?? specifier.name).text;
}

/** A report has one name in each import and in each `const`. */
function nameOf(statement) {
  if (ts.isVariableStatement(statement)) return statement.declarationList.declarations[0].name.text;
  if (!ts.isImportDeclaration(statement)) return statement.name.text;
  const { name, namedBindings } = statement.importClause;
  return (name ?? namedBindings.name ?? namedBindings.elements[0].name).text;
}

function isNamespace(node) {
  return ts.isIdentifier(node.name) && node.name.text !== 'global';
}
