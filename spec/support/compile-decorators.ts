import ts from 'typescript';

/** The two kinds of decorator, each as a toolchain that emits no type metadata compiles it. */
export const DECORATOR_KINDS = ['standard', 'experimental'] as const;

/** Compiles and runs a module, and gives its exports. The specs themselves are compiled with type metadata. */
export async function runCompiled(kind: (typeof DECORATOR_KINDS)[number], source: string) {
  const compilerOptions = {
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.CommonJS,
    experimentalDecorators: kind === 'experimental',
  };
  const { outputText } = ts.transpileModule(source, { compilerOptions });
  const modules = new Map<string, unknown>();
  for (const { fileName } of ts.preProcessFile(source).importedFiles) modules.set(fileName, await import(fileName));
  return new Function('require', 'exports', `${outputText}\nreturn exports;`)((name: string) => modules.get(name), {});
}
