// A loader hook. ts-node compiles every file with the root's tsconfig.json, which asks for experimental decorators and
// type metadata. The todo example does without both, so this compiles it with its own settings.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

const example = new URL('../../examples/todo/', import.meta.url);

export function load(url, context, nextLoad) {
  if (!url.startsWith(example.href) || !url.endsWith('.ts')) return nextLoad(url, context);

  const ts = createRequire(import.meta.url)('typescript');
  const { compilerOptions } = JSON.parse(readFileSync(new URL('tsconfig.json', example), 'utf8'));
  const { outputText, diagnostics } = ts.transpileModule(readFileSync(new URL(url), 'utf8'), {
    fileName: fileURLToPath(url),
    // With NodeNext, a file that is compiled alone is taken for CommonJS.
    compilerOptions: { ...compilerOptions, module: 'ESNext', inlineSourceMap: true },
    reportDiagnostics: true,
  });
  if (diagnostics.length > 0) throw new SyntaxError(ts.formatDiagnostics(diagnostics, ts.createCompilerHost({})));
  return { format: 'module', source: outputText, shortCircuit: true };
}
