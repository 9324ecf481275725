import type { ContentObject, OperationObject, ParameterLocation, ParameterObject } from 'openapi3-ts/oas31';
import { getContent } from './content.js';
import type { Model } from './model.js';
import { getParams, type Keys, type ModelOf } from './parameters.js';

// An `import` of node:http would load all of undici too, on Node.js 22 and later.
const { STATUS_CODES } = process.getBuiltinModule('node:http');

/**
 * Builds an operation whose bodies are JSON. Each `set…` chains, and its `get…` twin ends the chain with the operation.
 * A builder that is spread gives its operation too.
 *
 * @example new OasOperationObject().setRequiredParams('path', Post, 'id').setResponse(Post).getNotFoundResponse()
 */
export class OasOperationObject {
  #operation: OperationObject = {};

  setRequiredParams<T>(location: ParameterLocation, model: ModelOf<T>, ...keys: Keys<T>): this {
    return this.#addParameters(getParams(location, true, model, ...keys));
  }

  getRequiredParams<T>(location: ParameterLocation, model: ModelOf<T>, ...keys: Keys<T>): OperationObject {
    return this.setRequiredParams(location, model, ...keys).#operation;
  }

  setOptionalParams<T>(location: ParameterLocation, model: ModelOf<T>, ...keys: Keys<T>): this {
    return this.#addParameters(getParams(location, false, model, ...keys));
  }

  getOptionalParams<T>(location: ParameterLocation, model: ModelOf<T>, ...keys: Keys<T>): OperationObject {
    return this.setOptionalParams(location, model, ...keys).#operation;
  }

  setRequestBody(model: Model, description?: string): this {
    return this.#merge({ requestBody: { ...(description && { description }), required: true, content: json(model) } });
  }

  getRequestBody(model: Model, description?: string): OperationObject {
    return this.setRequestBody(model, description).#operation;
  }

  setResponse(model: Model, description?: string, status: number = 200): this {
    return this.#respond(status, description, json(model));
  }

  getResponse(model: Model, description?: string, status: number = 200): OperationObject {
    return this.setResponse(model, description, status).#operation;
  }

  setNoContentResponse(description?: string): this {
    return this.#respond(204, description);
  }

  getNoContentResponse(description?: string): OperationObject {
    return this.setNoContentResponse(description).#operation;
  }

  setUnauthorizedResponse(description?: string): this {
    return this.#respond(401, description);
  }

  getUnauthorizedResponse(description?: string): OperationObject {
    return this.setUnauthorizedResponse(description).#operation;
  }

  setNotFoundResponse(description?: string): this {
    return this.#respond(404, description);
  }

  getNotFoundResponse(description?: string): OperationObject {
    return this.setNotFoundResponse(description).#operation;
  }

  setUnprocessableEntityResponse(description?: string): this {
    return this.#respond(422, description);
  }

  getUnprocessableEntityResponse(description?: string): OperationObject {
    return this.setUnprocessableEntityResponse(description).#operation;
  }

  #addParameters(parameters: ParameterObject[]): this {
    return this.#merge({ parameters: [...(this.#operation.parameters ?? []), ...parameters] });
  }

  #respond(status: number, description: string = STATUS_CODES[status] ?? '', content?: ContentObject): this {
    const response = { description, ...(content && { content }) };
    return this.#merge({ responses: { ...this.#operation.responses, [status]: response } });
  }

  /** Copies, so that an operation already handed out stays as it was. The builder has the fields too, to be spread. */
  #merge(part: OperationObject): this {
    this.#operation = { ...this.#operation, ...part };
    return Object.assign(this, part);
  }
}

function json(model: Model): ContentObject {
  return getContent({ mediaType: 'application/json', model });
}
