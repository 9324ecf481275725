import { isDeepStrictEqual } from 'node:util';
import { type Class, type ExtensionContext, type ModuleRef, MortiseError } from 'mortise';
import { parsePath, type Route, routesOf } from 'mortise/routing';
import type { ComponentsObject, OperationObject, ParameterObject, ReferenceObject } from 'openapi3-ts/oas31';
import { type Amendment, hasAmendments, onLateAmendment, takeAmendments } from './amendments.js';
import { annotationsOf, cloneAnnotated, type RuntimeType } from './annotations.js';
import { Converter } from './converter.js';
import { OPENAPI } from './group.js';
import { removeMisplacedFields } from './misplaced-fields.js';
import { checkModuleOptions } from './module-options.js';
import { documentedGuards } from './oas-guard.js';
import { FROM_CONTRACT, OPERATION } from './oas-route.js';
import { mergedOperation, normalizeParameters, stringPathParameter } from './operation.js';
import { type ParameterModel, parameterModelsOf } from './parameter-models.js';
import type { Reporter } from './schemas.js';
import { rootObjectOf } from './settings.js';
import { givesDefault } from './standard-default.js';
import type { StandardSchema } from './standard.js';

/** What a generation's routes declare, as OpenAPI. The document and validation both read it. */
export interface ApiDescription {
  /** Plain JSON, with models as `$ref`s, module options and guards merged in, and every path parameter listed. */
  operationOf(route: Route): OperationObject;
  /** Whether the route, its module or an amendment declares a body, or a parameter that the route can have. */
  declaresInput(route: Route): boolean;
  /** Those given to `OpenapiModule.withParams`, with the models and security schemes that operations use. */
  readonly components: ComponentsObject;
  /** The model behind a `$ref`. A schema that is written by hand has none. */
  modelOf(ref: string): Class | StandardSchema | undefined;
  /** Whether the Standard Schema behind a `$ref` is to fill in an absent value. In a partial model it is not. */
  givesDefault(ref: string): boolean;
  /** What a value of this schema is in the program. It knows the description's own objects, and not copies of them. */
  runtimeTypeOf(schema: unknown): RuntimeType | undefined;
  /** The `writeOnly` properties that `pickOf` or `omitOf` left out of a component, which answers must still hide. */
  omittedSecretsOf(schema: unknown): readonly string[];
  /** What to run on those of one place's parameters that are taken from the keys of Standard Schemas. */
  parameterModelsOf(parameters: readonly ParameterObject[]): ParameterModel[];
  /** Follows a local `$ref`. Keywords beside it are laid over what it points to. */
  resolve<T>(value: T | ReferenceObject): T;
}

const descriptions = new WeakMap<ModuleRef, Description>();

/**
 * Gives the generation's description, to an extension that is ordered after `ROUTES`.
 *
 * @example const summaries = routesOf(ctx).map((route) => describeApi(ctx).operationOf(route).summary);
 */
export function describeApi(ctx: ExtensionContext): ApiDescription {
  return descriptionOf(ctx);
}

/** The root object's `paths` and `webhooks`, converted as a route's operation is. */
export function writtenOperationsOf(ctx: ExtensionContext): Converter['written'] {
  return descriptionOf(ctx).written;
}

function descriptionOf(ctx: ExtensionContext): Description {
  if (!descriptions.has(ctx.root)) descriptions.set(ctx.root, new Description(ctx));
  return descriptions.get(ctx.root)!;
}

class Description implements ApiDescription {
  readonly components: ComponentsObject;
  readonly written: Converter['written'];
  readonly #converter: Converter;
  readonly #reporter: Reporter;
  readonly #declared = new Map<Route, OperationObject>();
  readonly #amended = new Map<Route, OperationObject>();
  readonly #withInput = new Set<Route>();

  constructor(private readonly ctx: ExtensionContext) {
    const warned = new Set<string>();
    this.#reporter = {
      warn(code, message): void {
        if (!warned.has(message)) ctx.warn(code, message);
        warned.add(message);
      },
    };
    this.#converter = new Converter(rootObjectOf(ctx), this.#reporter);
    this.components = this.#converter.components.json;
    this.written = this.#converter.written;

    // Models are named here, in the order of the routes, so that names do not depend on who asks for what first.
    const withOptions = new Set(ctx.modules.filter(({ metadata }) => metadata.extensionsMeta?.oasOptions));
    for (const route of routesOf(ctx)) {
      if (route.get(OPERATION) || withOptions.has(route.module) || documentedGuards(route).length > 0) {
        this.#declared.set(route, this.#convert(mergedOperation(route, this.#converter.components), route));
      }
    }
    checkModuleOptions(ctx, routesOf(ctx));
    this.#converter.checkReferences();
    for (const [route, operation] of this.#declared) this.#normalize(operation, route);
  }

  operationOf(route: Route): OperationObject {
    let operation =
      this.#amended.get(route) ??
      this.#declared.get(route) ??
      this.#normalize(mergedOperation(route, this.#converter.components), route);
    for (const amend of takeAmendments(route)) operation = this.#amend(operation, amend, route);
    this.#amended.set(route, operation);
    this.#watch(route);
    return operation;
  }

  declaresInput(route: Route): boolean {
    if (hasAmendments(route)) this.operationOf(route);
    this.#watch(route);
    return this.#withInput.has(route);
  }

  modelOf(ref: string): Class | StandardSchema | undefined {
    return this.#converter.components.models.get(ref);
  }

  givesDefault(ref: string): boolean {
    return givesDefault(ref, this.#converter.components);
  }

  runtimeTypeOf(schema: unknown): RuntimeType | undefined {
    return annotationsOf(schema)?.runtimeType;
  }

  omittedSecretsOf(schema: unknown): readonly string[] {
    return annotationsOf(schema)?.omittedSecrets ?? [];
  }

  parameterModelsOf(parameters: readonly ParameterObject[]): ParameterModel[] {
    return parameterModelsOf(parameters, 'An operation');
  }

  // A property, so that it can be passed on as a function.
  readonly resolve = <T>(value: T | ReferenceObject): T => this.#converter.resolve<T>(value, 'A component');

  #convert(operation: OperationObject, route: Route): OperationObject {
    const place = { where: route.toString(), name: componentName(route), isContract: route.get(FROM_CONTRACT) };
    return this.#converter.convert(operation, place);
  }

  #normalize(operation: OperationObject, route: Route): OperationObject {
    removeMisplacedFields(operation, route.toString(), this.#reporter);
    const declared = (operation.parameters ?? []).map((parameter) => this.resolve<ParameterObject>(parameter));
    normalizeParameters(operation, route, this.#converter, this.#reporter);
    const applies = ({ name, in: location }: ParameterObject): boolean =>
      location !== 'path' || route.parameters.includes(name);
    if (operation.requestBody || declared.some(applies)) this.#withInput.add(route);
    return operation;
  }

  #amend(before: OperationObject, amend: Amendment, route: Route): OperationObject {
    const { components } = this.#converter;
    const draft = cloneAnnotated(before);
    amend(draft, { addSecurityScheme: (name, scheme) => components.addSecurityScheme(name, scheme) });
    const after = this.#convert(draft, route);
    this.#converter.checkReferences();
    normalizeParameters(after, route, this.#converter, this.#reporter);
    if (sameInput(before, after)) return after;
    const isBare =
      !after.requestBody && isDeepStrictEqual(after.parameters ?? [], route.parameters.map(stringPathParameter));
    if (isBare) this.#withInput.delete(route);
    else this.#withInput.add(route);
    return after;
  }

  /** Once a route has been read, only what validation does not enforce may change, and only until it is published. */
  #watch(route: Route): void {
    onLateAmendment(route, () => {
      const isPublished = this.ctx.generation.extensions.some(({ group }) => group === OPENAPI.name);
      const late = takeAmendments(route);
      const before = this.operationOf(route);
      const after = late.reduce((operation, amend) => this.#amend(operation, amend, route), before);
      if (!isPublished && sameInput(before, after)) return void this.#amended.set(route, after);
      throw new MortiseError(
        'LATE_AMENDMENT',
        `The operation of ${route.toString()} was amended after it was used. Give the extension ` +
          '`before: [OPENAPI]`, and `VALIDATION` too if it changes parameters or the body.',
      );
    });
  }
}

function sameInput(a: OperationObject, b: OperationObject): boolean {
  return isDeepStrictEqual([a.parameters, a.requestBody], [b.parameters, b.requestBody]);
}

/** Such as `PutPostsById`. It starts the name of a schema that has none of its own. */
function componentName({ method, path }: Route): string {
  const parts = parsePath(path).flatMap((segment) => segment.parts);
  const phrase = [method.toLowerCase(), ...parts.map(({ text, parameter }) => text ?? `by ${parameter}`)].join(' ');
  const words = phrase.match(/[a-z\d]+/gi)!;
  return words.map((word) => word[0]!.toUpperCase() + word.slice(1)).join('');
}
