import type { ValidateFunction } from 'ajv';
import { injectable } from 'mortise';
import type { ApiDescription } from 'mortise/openapi';
import { Validators } from './validators.js';

/** Gives the validators of the generation that the cache was opened for. */
export type ValidatorsOf = (api: ApiDescription) => Validators;

/** Compiles equal schemas once. It keeps only what the last two generations used, so it cannot grow without end. */
@injectable()
export class SchemaCache {
  #latest = new Map<string, ValidateFunction>();
  #earlier = new Map<string, ValidateFunction>();

  /** Begins a generation. Ajv is loaded here, so an application with nothing to validate never pays for it. */
  async open(): Promise<ValidatorsOf> {
    const compiler = new (await import('./compiler.js')).Compiler();
    this.#earlier = this.#latest;
    const used = (this.#latest = new Map<string, ValidateFunction>());
    const compile = (json: string, allErrors: boolean): ValidateFunction => {
      const key = allErrors ? `all ${json}` : json;
      const validate = used.get(key) ?? this.#earlier.get(key) ?? compiler.compile(json, allErrors);
      used.set(key, validate);
      return validate;
    };
    let validators: Validators | undefined;
    return (api) => (validators ??= new Validators(api, compile));
  }
}
