import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { outputPath } from '../hot/protocol.js';
import { applyTypes, differences, type KnownTypes, learnTypes, NOTHING_KNOWN } from './metadata.js';
import { readText } from './project.js';
import { isSource, reachableFrom } from './source-text.js';
import type { Transformed, Transformer } from './transformer.js';
import type { Emitted } from './tsc-watch.js';

interface Output {
  readonly text: string;
  readonly code: string;
  readonly isFromTsc: boolean;
}

export type Update =
  | { readonly kind: 'written'; readonly files: readonly string[]; readonly corrections: readonly string[] }
  | { readonly kind: 'broken'; readonly errors: readonly string[] }
  | { readonly kind: 'waiting' };

/** Keeps the folder of compiled code that the application runs. Each file comes from the transformer, or from tsc. */
export class Outputs {
  readonly #outDir: string;
  readonly #entry: string;
  readonly #transform: Transformer;
  readonly #written = new Map<string, Output>();
  readonly #emitted = new Map<string, Emitted & { isValid: boolean; known?: KnownTypes }>();
  readonly #stale = new Set<string>();

  constructor(outDir: string, entry: string, transform: Transformer) {
    this.#outDir = outDir;
    this.#entry = entry;
    this.#transform = transform;
  }

  /** Whether tsc has compiled the file, which shows that it belongs to the project. */
  includes(file: string): boolean {
    return this.#emitted.has(file);
  }

  /** The text that a file's output was compiled from. */
  textOf(file: string): string | undefined {
    return this.#written.get(file)?.text;
  }

  noteSaved(file: string): void {
    this.#stale.add(file);
  }

  /** `isValid` says that the compilation had no errors. */
  noteEmitted(emitted: Emitted, isValid: boolean): void {
    if (!isSource(emitted.file)) return;
    this.#emitted.set(emitted.file, { ...emitted, isValid });
    this.#stale.add(emitted.file);
  }

  /** Brings the folder up to date. If a file that the application imports is not ready, it writes nothing. */
  async update(): Promise<Update> {
    const files = [...this.#stale];
    this.#stale.clear();
    const ready = new Map<string, Output | undefined>();
    const held = new Map<string, Transformed>();
    for (const file of files) {
      const text = readText(file);
      const result = text === undefined ? undefined : await this.#compile(file, text);
      if (result && 'kind' in result) held.set(file, result);
      else ready.set(file, result);
    }

    const imported = held.size > 0 ? reachableFrom(this.#entry) : undefined;
    const obstacles = [...held].filter(([file]) => imported!.has(file)).map(([, result]) => result);
    for (const file of obstacles.length > 0 ? files : held.keys()) this.#stale.add(file);
    const errors = obstacles.flatMap((result) => (result.kind === 'error' ? [result.message] : []));
    if (errors.length > 0) return { kind: 'broken', errors };
    return obstacles.length > 0 ? { kind: 'waiting' } : this.#write(ready);
  }

  /** Gives the output that the file should have, or else why it has none yet. */
  async #compile(file: string, text: string): Promise<Output | Transformed> {
    const written = this.#written.get(file);
    const emitted = this.#emitted.get(file);
    const transformed = await this.#transformOne(file, text);
    // A transformer may not know syntax that is newer than itself.
    if (transformed.kind === 'error' && !(emitted?.text === text && emitted.isValid)) return transformed;

    if (emitted?.text === text) {
      const isRight =
        written?.text === text &&
        (written.isFromTsc ? written.code === emitted.code : differences(written.code, emitted.code).length === 0);
      return isRight ? written : { text, code: emitted.code, isFromTsc: true };
    }
    if (written?.text === text) return written;
    if (transformed.kind !== 'code') return transformed;
    const code = applyTypes({ file, text }, transformed, await this.#knownTypes(file));
    return code === undefined ? { kind: 'unsupported' } : { text, code, isFromTsc: false };
  }

  async #transformOne(file: string, text: string): Promise<Transformed> {
    return /\.m?ts$/.test(file) ? this.#transform(file, text) : { kind: 'unsupported' };
  }

  async #knownTypes(file: string): Promise<KnownTypes> {
    const emitted = this.#emitted.get(file);
    if (!emitted) return NOTHING_KNOWN;
    if (emitted.known) return emitted.known;
    const transformed = await this.#transformOne(file, emitted.text);
    return (emitted.known = transformed.kind === 'code' ? learnTypes(transformed.code, emitted.code) : NOTHING_KNOWN);
  }

  #write(outputs: ReadonlyMap<string, Output | undefined>): Update {
    const files: string[] = [];
    const corrections: string[] = [];
    for (const [file, output] of outputs) {
      const before = this.#written.get(file);
      if (output === before) continue;
      files.push(file);
      const target = outputPath(this.#outDir, file);
      if (!output) {
        this.#written.delete(file);
        rmSync(target, { force: true });
        continue;
      }
      if (before?.text === output.text) corrections.push(...differences(before.code, output.code));
      this.#written.set(file, output);
      mkdirSync(path.dirname(target), { recursive: true });
      // The application may import a file at any time, and must never find half of one.
      writeFileSync(`${target}.part`, output.code);
      renameSync(`${target}.part`, target);
    }
    return { kind: 'written', files, corrections };
  }
}
