import { OasOperationObject, property, REQUIRED } from 'mortise/openapi';
import { Status } from 'mortise/rest';

class Errors {
  @property({ [REQUIRED]: true }, { array: String }) body!: string[];
}

/** RealWorld's one shape for every failure. */
export class ErrorResponse {
  @property({ [REQUIRED]: true }) errors!: Errors;
}

/** Begins an operation that documents these failures, and 422, each with an `ErrorResponse`. */
export function operation(...failures: number[]): OasOperationObject {
  const builder = new OasOperationObject();
  for (const status of [...failures, Status.UNPROCESSABLE_ENTITY])
    builder.setResponse(ErrorResponse, undefined, status);
  return builder;
}
