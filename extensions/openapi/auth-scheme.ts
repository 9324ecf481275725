import type { AuthScheme } from 'mortise/guards';
import type { OperationObject, SecurityRequirementObject, SecuritySchemeObject } from 'openapi3-ts/oas31';

/** Adds a token to an operation's `security`, with the 401 that refuses it. `name` is that of its security scheme. */
export function requireToken(operation: OperationObject, name: string, { isOptional }: AuthScheme): void {
  // The entries are alternatives, so the token joins each of them.
  const others: SecurityRequirementObject[] = operation.security?.length ? operation.security : [{}];
  const withToken = others.map((requirement) => ({ [name]: [], ...requirement }));
  operation.security = isOptional ? [...others, ...withToken] : withToken;
  const description = isOptional ? 'The token is not valid.' : 'The token is missing or not valid.';
  operation.responses = { 401: { description }, ...operation.responses };
}

/** Swagger UI and generated clients send no prefix but `Bearer`, so any other has to be part of an API key. */
export function securitySchemeOf({ prefix, format }: AuthScheme): SecuritySchemeObject {
  if (prefix.toLowerCase() === 'bearer') return { type: 'http', scheme: 'bearer', bearerFormat: format };
  const description = `A ${format}, written as \`${prefix} <token>\`.`;
  return { type: 'apiKey', in: 'header', name: 'Authorization', description };
}
