import { type Extension, type ExtensionContext, ExtensionGroup, inject, injectable } from 'mortise';
import { BODY } from 'mortise/body';
import { HTTP } from 'mortise/http';
import { INTERCEPTORS } from 'mortise/interceptors';
import { DECLARED_INPUT, describeApi } from 'mortise/openapi';
import { type Route, ROUTER, ROUTES, routesOf } from 'mortise/routing';
import { compileBodyCheck } from './request/body-check.js';
import { withAbsentBody, withUnreadBody } from './contracts/absent-body.js';
import { compileAnswerStep } from './contracts/answer-step.js';
import { CONTRACT, CONTRACTS } from './contracts/contract-key.js';
import { VALIDATION_OPTIONS, type ValidationOptions, withDefaults } from './options.js';
import { compileParameterCheck } from './request/parameter-check.js';
import {
  compileEncoder,
  needsEncoder,
  type ResponseEncoder,
  type ResponsePolicy,
} from './response/response-encoder.js';
import { compileResponseStep } from './response/response-step.js';
import { ResponseTable } from './response/response-table.js';
import { RouteSchemas } from './route-schemas.js';
import { SchemaCache } from './schemas/schema-cache.js';
import { Shaper } from './shape/index.js';
import { ValidationInterceptor } from './validation.interceptor.js';

/** Adds the validation step, between the body and the interceptors. Its result is the routes that have one. */
export const VALIDATION = new ExtensionGroup<Route[]>('validation', {
  after: [HTTP, ROUTES, BODY],
  before: [INTERCEPTORS, ROUTER],
});

/** Compiles each route's operation into a `ValidationInterceptor`. `ValidationModule` brings it. */
@injectable()
export class ValidationExtension implements Extension<Route[]> {
  /** @internal */
  constructor(
    @inject(SchemaCache) private readonly cache: SchemaCache,
    @inject(VALIDATION_OPTIONS) private readonly options: ValidationOptions,
  ) {}

  async init(ctx: ExtensionContext): Promise<Route[]> {
    const { status, coerceBody, shapeResponses, validateResponses } = withDefaults(this.options);
    ctx.claim(DECLARED_INPUT);
    ctx.claim(CONTRACTS);
    const api = describeApi(ctx);
    const shaper = new Shaper(api);
    const answering = new Map<Route, { table: ResponseTable; policy: ResponsePolicy }>();
    for (const route of routesOf(ctx)) {
      const { responses } = api.operationOf(route);
      const table = responses && new ResponseTable(responses, api);
      const hasContract = route.get(CONTRACT) !== undefined;
      const policy = { shape: shapeResponses || hasContract, validate: validateResponses, isExhaustive: hasContract };
      if (table && (hasContract || needsEncoder(table, shaper, policy))) answering.set(route, { table, policy });
    }
    const routes = routesOf(ctx).filter((route) => api.declaresInput(route) || answering.has(route));
    if (routes.length === 0) return routes;

    const compile = await this.cache.open();
    const parsed = new Set(ctx.results(BODY).flat());
    const [pipeline] = ctx.results(HTTP);
    for (const route of routes) {
      const { parameters = [], requestBody } = api.operationOf(route);
      const schemas = new RouteSchemas(route, api, compile);
      const warn = (code: string, message: string): void => ctx.warn(code, message);
      const settings = { coerceBody, isParsed: parsed.has(route), warn };
      const answers = answering.get(route);
      const encoderOf = (table: ResponseTable): ResponseEncoder =>
        compileEncoder(table, schemas, shaper, answers!.policy);
      const earlierSteps = route.steps;
      let respond =
        answers && compileResponseStep(encoderOf(answers.table), () => [...(pipeline?.steps ?? []), ...earlierSteps]);
      const checkParameters = compileParameterCheck(parameters, schemas);
      let checkBody = requestBody && compileBodyCheck(schemas.resolve(requestBody), schemas, settings);
      const contract = route.get(CONTRACT)?.contract;
      if (contract) {
        checkBody &&= settings.isParsed
          ? withAbsentBody(checkBody, contract)
          : withUnreadBody(checkBody, contract, route);
        respond &&= compileAnswerStep(contract, schemas, respond, encoderOf);
      }
      route.addStep(new ValidationInterceptor(status, checkParameters, checkBody, respond));
    }
    return routes;
  }
}
