import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
// eslint-disable-next-line architecture/imports -- Types only. The library is the project's.
import type * as Esbuild from 'esbuild';
// eslint-disable-next-line architecture/imports -- Types only. The library is the project's.
import type * as Oxc from 'oxc-transform';
import { CliError } from '../cli.error.js';
import { findPackage } from '../packages.js';
import type { CompilerOptions, Project } from './project.js';

export type Transformed =
  | { readonly kind: 'code'; readonly code: string; readonly withoutMetadata?: string }
  | { readonly kind: 'error'; readonly message: string }
  /** The file has syntax that is left to `tsc`. */
  | { readonly kind: 'unsupported' };

/** Compiles one file in a millisecond or two, without looking at any other. */
export type Transformer = (file: string, text: string) => Promise<Transformed>;

/** What oxc's output calls, in place of a package that the project would have to install. */
const HELPERS = {
  decorate: `(decorators, target, key, descriptor) => {
    if (key === undefined) return decorators.reduceRight((type, each) => each?.(type) || type, target);
    const own = descriptor === null ? Object.getOwnPropertyDescriptor(target, key) : descriptor;
    const result = decorators.reduceRight((last, each) => each?.(target, key, last) || last, own);
    if (result) Object.defineProperty(target, key, result);
  }`,
  decorateParam: '(index, decorator) => (target, key) => void decorator(target, key, index)',
  decorateMetadata: '(key, value) => Reflect.metadata?.(key, value)',
};
const MEMBERS = Object.entries(HELPERS).map(([name, code]) => `${name}: ${code.replace(/\n\s*/g, ' ')}`);
const PRELUDE = `const babelHelpers = { ${MEMBERS.join(', ')} };\n`;

/** Only oxc emits type metadata, and only esbuild compiles standard decorators. */
export function loadTransformer({ directory, options }: Project): Transformer {
  const name = options.experimentalDecorators ? 'oxc-transform' : 'esbuild';
  const importer = path.join(directory, 'package.json');
  if (!findPackage(name, importer)) {
    throw new CliError(`--hot compiles this project with ${name}. Run \`npm install -D ${name}\`.`);
  }
  // eslint-disable-next-line architecture/imports -- The project installs it, so it is found from there.
  const library: unknown = createRequire(importer)(name);
  return name === 'esbuild' ? withEsbuild(library as typeof Esbuild, options) : withOxc(library as typeof Oxc, options);
}

function withOxc(oxc: typeof Oxc, options: CompilerOptions): Transformer {
  const assignsFields = !definesFields(options);
  const strictNullChecks = options.strictNullChecks ?? options.strict;
  const run = (file: string, text: string, emitDecoratorMetadata?: boolean): Oxc.TransformResult =>
    oxc.transformSync(file, text, {
      sourceType: 'module',
      target: 'es2022',
      sourcemap: true,
      helpers: { mode: 'External' as Oxc.HelperMode },
      decorator: { legacy: true, emitDecoratorMetadata, strictNullChecks },
      assumptions: { setPublicClassFields: assignsFields },
      typescript: {
        onlyRemoveTypeImports: options.verbatimModuleSyntax,
        removeClassFieldsWithoutInitializer: assignsFields,
      },
    });

  return async (file, text) => {
    const { code, map, errors, helpersUsed } = run(file, text, options.emitDecoratorMetadata);
    const error = errors.find(({ severity }) => (severity as string) === 'Error');
    if (errors.length > 0 && (!error || /not (yet )?supported/i.test(error.message))) return { kind: 'unsupported' };
    if (error) {
      // oxc counts bytes. The mistake is at its furthest label, unless that is the end: then a bracket was left open.
      const bytes = Buffer.from(text);
      const starts = error.labels.map(({ start }) => start).sort((a, b) => b - a);
      const offset = starts.find((start) => start < bytes.length) ?? starts[0] ?? 0;
      const lines = bytes.subarray(0, offset).toString().split('\n');
      return syntaxError(file, text, lines.length, lines.at(-1)!.length, error.message);
    }
    if (Object.keys(helpersUsed).some((helper) => !(helper in HELPERS))) return { kind: 'unsupported' };
    const comment = mapComment(file, { ...map, mappings: `;${map!.mappings}` });
    const withoutMetadata = 'decorateMetadata' in helpersUsed ? run(file, text).code : undefined;
    return { kind: 'code', code: PRELUDE + code + comment, withoutMetadata };
  };
}

function withEsbuild(esbuild: typeof Esbuild, options: CompilerOptions): Transformer {
  const { verbatimModuleSyntax } = options;
  const tsconfigRaw = { compilerOptions: { verbatimModuleSyntax, useDefineForClassFields: definesFields(options) } };
  return async (file, text) => {
    try {
      // A version of Node as the target keeps import attributes, which no year of the language before 2025 has.
      const settings = { loader: 'ts', target: 'node20.19', keepNames: true, sourcemap: true, tsconfigRaw } as const;
      const { code, map } = await esbuild.transform(text, settings);
      return { kind: 'code', code: code + mapComment(file, JSON.parse(map)) };
    } catch (error) {
      const [first] = (error as Partial<Esbuild.TransformFailure>).errors ?? [];
      if (!first?.location) return { kind: 'unsupported' };
      const { line, column, lineText } = first.location;
      return syntaxError(file, text, line, Buffer.from(lineText).subarray(0, column).toString().length, first.text);
    }
  };
}

function definesFields({ useDefineForClassFields, target = '' }: CompilerOptions): boolean {
  return useDefineForClassFields ?? !/^es(5|6|201\d|202[01])$/i.test(target);
}

function mapComment(file: string, map: object): string {
  const json = JSON.stringify({ ...map, sources: [pathToFileURL(file).href] });
  return `\n//# sourceMappingURL=data:application/json;base64,${Buffer.from(json).toString('base64')}\n`;
}

function syntaxError(file: string, text: string, line: number, column: number, problem: string): Transformed {
  const source = text.split(/\r?\n/)[line - 1] ?? '';
  const pointer = `${source.slice(0, column).replace(/[^\t]/g, ' ')}^`;
  const place = `${path.relative('', file)}:${line}:${column + 1}`;
  return { kind: 'error', message: `Syntax error at ${place}: ${problem}\n  ${source}\n  ${pointer}` };
}
