// ESLint rules that hold the kernel, the extensions and the examples apart. `eslint.config.js` applies them.
import { isBuiltin } from 'node:module';
import path from 'node:path';

const projectRoot = path.dirname(import.meta.dirname);
const names = { type: 'array', items: { type: 'string' } };

/**
 * Keeps a folder's imports to its own files and to what the options list. The folder is the first `folderDepth`
 * segments of the file's path. Without `builtIns` or `libraries`, all of that kind are allowed.
 */
export const importsRule = {
  meta: {
    type: 'problem',
    schema: [
      {
        type: 'object',
        properties: { folderDepth: { type: 'integer' }, entryPoints: names, builtIns: names, libraries: names },
        required: ['folderDepth', 'entryPoints'],
        additionalProperties: false,
      },
    ],
    messages: {
      outside: "'{{specifier}}' is outside {{folder}}/. Other parts are reached only through public entry points.",
      unlisted: "{{folder}}/ may not import '{{specifier}}'. Of that kind it may import: {{allowed}}.",
      computed: 'Import a fixed string, so that the linter can check it.',
    },
  },
  create(context) {
    const [{ folderDepth, entryPoints, builtIns, libraries }] = context.options;
    const folder = path.relative(projectRoot, context.filename).split(path.sep).slice(0, folderDepth).join('/');

    function isInFolder(specifier) {
      const target = path.resolve(path.dirname(context.filename), specifier);
      return specifier.startsWith('.') && target.startsWith(path.join(projectRoot, folder, path.sep));
    }

    function check(node) {
      if (!node) return;
      const specifier = fixedString(node);
      const report = (messageId, data) => context.report({ node, messageId, data: { specifier, folder, ...data } });
      const requireListed = (name, list) => {
        if (list && !list.includes(name)) report('unlisted', { allowed: list.join(', ') || 'nothing' });
      };

      if (specifier === undefined) report('computed');
      else if (isBuiltin(specifier)) requireListed(specifier, builtIns);
      else if (packageOf(specifier) === 'mortise') requireListed(specifier, entryPoints);
      else if (!/^([./#]|file:)|\/\.\.\//.test(specifier)) requireListed(packageOf(specifier), libraries);
      else if (!isInFolder(specifier)) report('outside');
    }

    return {
      'ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration, TSImportType': (node) =>
        check(node.source),
      'TSModuleDeclaration[id.type="Literal"]': (node) => check(node.id),
      TSExternalModuleReference: (node) => check(node.expression),
      'CallExpression[callee.name="require"], CallExpression[callee.callee.name="createRequire"]': (node) =>
        check(node.arguments[0]),
    };
  },
};

/** Forbids words in names, singular or plural, in any casing: `route` finds `addRoutes` and `ROUTE_KEY`. */
export const vocabularyRule = {
  meta: {
    type: 'problem',
    schema: [names],
    messages: { forbidden: "'{{name}}' speaks of '{{word}}'. That belongs in an extension." },
  },
  create(context) {
    const forbidden = new Set(context.options[0].flatMap((word) => [word, `${word}s`]));
    return {
      'Identifier, PrivateIdentifier'(node) {
        // Cancellation is not HTTP.
        const words = node.name.replace('AbortController', '').match(/[A-Z]+(?![a-z])|[A-Z]?[a-z]+/g) ?? [];
        const word = words.find((candidate) => forbidden.has(candidate.toLowerCase()));
        if (word) context.report({ node, messageId: 'forbidden', data: { name: node.name, word } });
      },
    };
  },
};

function fixedString(node) {
  if (node.type === 'TemplateLiteral' && node.expressions.length === 0) return node.quasis[0].value.cooked;
  return typeof node.value === 'string' ? node.value : undefined;
}

function packageOf(specifier) {
  return specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');
}
