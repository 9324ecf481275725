// ESLint rules that hold the kernel, the extensions and the examples apart. `eslint.config.js` applies them.
import { isBuiltin } from 'node:module';
import path from 'node:path';
import {
  extensionOf,
  extensionsImportedBy,
  filesImportedBy,
  findPath,
  projectRoot,
  resolveImport,
} from './import-graph.js';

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

    return onEachImport(check);
  },
};

/**
 * Keeps imports between extensions running one way. The option lists the layers from the bottom up, and an extension
 * that it does not name is above them all. Imports of types count.
 */
export const layersRule = {
  meta: {
    type: 'problem',
    schema: [{ type: 'array', items: names }],
    messages: {
      upward:
        '{{from}} may not import {{to}}, which is in a higher layer. Move what they share down. The layers: {{order}}.',
    },
  },
  create(context) {
    const [layers] = context.options;
    const from = extensionOf(context.filename);
    const order = [...layers.map((layer) => layer.join(', ')), 'all others'].join(' < ');
    const heightOf = (name) => {
      const index = layers.findIndex((layer) => layer.includes(name));
      return index < 0 ? layers.length : index;
    };
    return onEachImport((node) => {
      const to = extensionOf(resolveImport(fixedString(node), context.filename));
      if (to && heightOf(to) > heightOf(from)) context.report({ node, messageId: 'upward', data: { from, to, order } });
    });
  },
};

/** Forbids circles of imports between extensions, and between the files of one. Imports of types count. */
export const circlesRule = {
  meta: {
    type: 'problem',
    schema: [],
    messages: { circle: 'This import closes a circle: {{circle}}. Move what they share into a file of its own.' },
  },
  create(context) {
    const { filename } = context;
    const own = extensionOf(filename);
    const folder = path.join(projectRoot, 'extensions', own);
    const siblingsImportedBy = (file) => filesImportedBy(file).filter((target) => extensionOf(target) === own);

    function wayBackFrom(target) {
      const other = extensionOf(target);
      if (other !== own) return other && findPath(other, own, extensionsImportedBy);
      return findPath(target, filename, siblingsImportedBy)?.map((file) => path.relative(folder, file));
    }

    return onEachImport((node) => {
      const way = wayBackFrom(resolveImport(fixedString(node), filename));
      if (way) context.report({ node, messageId: 'circle', data: { circle: [way.at(-1), ...way].join(' -> ') } });
    });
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

/** The listeners that call `check` with the specifier of each import, however it is written. */
function onEachImport(check) {
  const checkIfPresent = (node) => node && check(node);
  return {
    'ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration, TSImportType': (node) =>
      checkIfPresent(node.source),
    'TSModuleDeclaration[id.type="Literal"]': (node) => check(node.id),
    TSExternalModuleReference: (node) => check(node.expression),
    'CallExpression[callee.name="require"], CallExpression[callee.callee.name="createRequire"]': (node) =>
      checkIfPresent(node.arguments[0]),
  };
}

function fixedString(node) {
  if (node.type === 'TemplateLiteral' && node.expressions.length === 0) return node.quasis[0].value.cooked;
  return typeof node.value === 'string' ? node.value : undefined;
}

function packageOf(specifier) {
  return specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');
}
