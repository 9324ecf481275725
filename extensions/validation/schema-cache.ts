import { injectable } from 'mortise';
import type { Validator } from './validator.js';

/** Takes the JSON text of a schema that refers to nothing outside itself. */
export type CompileSchema = (json: string) => Validator;

/** Compiles equal schemas once. It keeps only the last two generations' validators, so it cannot grow without end. */
@injectable()
export class SchemaCache {
  #latest = new Map<string, Validator>();
  #earlier = new Map<string, Validator>();

  /** Begins a generation. Ajv is loaded here, so an application with nothing to validate never pays for it. */
  async open(): Promise<CompileSchema> {
    const { Validator } = await import('./validator.js');
    this.#earlier = this.#latest;
    const used = (this.#latest = new Map<string, Validator>());
    return (json) => {
      const validator = used.get(json) ?? this.#earlier.get(json) ?? new Validator(json);
      used.set(json, validator);
      return validator;
    };
  }
}
