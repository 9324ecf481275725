import ts from 'typescript';

const CODE = /^[A-Z][A-Z\d_]+$/;
const CODES_IN_TEXT = /\b[A-Z][A-Z\d_]+\b/g;
const TITLED = /^(?:describe\w*|context|it|before|beforeEach|after|afterEach)$/;
const SKIPPED = /^(?:(?:describe|context|it)\.skip|xdescribe|xcontext|xit)$/;

/** The codes that a source gives to `new MortiseError()`, to a `warn()`, or as the `code` of an object. */
export function raisedCodes(source: string): string[] {
  const nodes = descendants(parse(source));
  const variables = nodes.filter(ts.isVariableDeclaration);

  const valuesOf = (node: ts.Node | undefined): string[] => {
    if (!node) return [];
    if (ts.isStringLiteralLike(node)) return [node.text];
    if (ts.isConditionalExpression(node)) return [node.whenTrue, node.whenFalse].flatMap(valuesOf);
    if (!ts.isIdentifier(node)) return [];
    return variables.filter(({ name }) => name.getText() === node.text).flatMap((one) => valuesOf(one.initializer));
  };
  return nodes.flatMap((node) => valuesOf(codeGivenBy(node))).filter((value) => CODE.test(value));
}

/**
 * The codes that a spec checks: a string or a table's key that is a code, and a code in the text or the pattern of an
 * assertion. Comments, titles and skipped tests do not count.
 */
export function testedCodes(source: string): string[] {
  const visit = (node: ts.Node, isAsserted: boolean): string[] => {
    if (ts.isCallExpression(node)) {
      const callee = node.expression.getText();
      if (SKIPPED.test(callee)) return [];
      if (TITLED.test(callee)) return node.arguments.filter(ts.isFunctionLike).flatMap((body) => visit(body, false));
      isAsserted ||= /^expect\([^]*\)\s*\./.test(callee);
    }
    if (ts.isLiteralExpression(node) || ts.isTemplateLiteralToken(node) || isTableKey(node)) {
      return isAsserted || CODE.test(node.text) ? (node.text.match(CODES_IN_TEXT) ?? []) : [];
    }
    return childrenOf(node).flatMap((child) => visit(child, isAsserted));
  };
  return visit(parse(source), false);
}

function codeGivenBy(node: ts.Node): ts.Node | undefined {
  if (ts.isNewExpression(node) && node.expression.getText() === 'MortiseError') return node.arguments?.[0];
  if (ts.isCallExpression(node) && /(?:^|[.#])warn$/.test(node.expression.getText())) return node.arguments[0];
  if (!ts.isObjectLiteralExpression(node)) return undefined;
  // The code in `new TRPCError({ code })` is that library's own.
  if (ts.isNewExpression(node.parent) && node.parent.expression.getText().endsWith('Error')) return undefined;
  const code = node.properties.find(({ name }) => name?.getText() === 'code');
  return code && ts.isPropertyAssignment(code) ? code.initializer : code?.name;
}

function isTableKey(node: ts.Node): node is ts.Identifier {
  return ts.isIdentifier(node) && ts.isPropertyAssignment(node.parent) && node.parent.name === node;
}

function parse(source: string): ts.SourceFile {
  return ts.createSourceFile('source.ts', source, ts.ScriptTarget.Latest, true);
}

function childrenOf(node: ts.Node): ts.Node[] {
  const children: ts.Node[] = [];
  node.forEachChild((child) => void children.push(child));
  return children;
}

function descendants(node: ts.Node): ts.Node[] {
  return [node, ...childrenOf(node).flatMap(descendants)];
}
