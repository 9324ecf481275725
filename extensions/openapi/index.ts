export { AllowUnvalidatedModule } from './allow-unvalidated.module.js';
export { type AmendContext, amendOperation } from './amendments.js';
export type { RuntimeType } from './annotations.js';
export { Content, getContent } from './content.js';
export { ALLOW_UNVALIDATED, DECLARED_INPUT, type RouteOperation } from './declared-input.js';
export { omitOf, partialOf, pickOf } from './derived-models.js';
export { type ApiDescription, describeApi } from './description.js';
export { OPENAPI } from './group.js';
export {
  property as Column,
  type Model,
  oasModel,
  property,
  type PropertyHint,
  type PropertySchema,
  REQUIRED,
  type StandardSchema,
} from './model.js';
export { oasGuard, type OasGuardMetadata } from './oas-guard.js';
export { type OasOptions, oasRoute as OasRoute, oasRoute, OPERATION } from './oas-route.js';
export { OpenapiModule } from './openapi.module.js';
export { OasOperationObject } from './operation-builder.js';
export type { ParameterModel } from './parameter-models.js';
export { getParams, Parameters } from './parameters.js';
export type { SwaggerOAuthOptions } from './settings.js';
