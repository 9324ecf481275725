import { type Class, type ExtensionContext, type ModuleRef, MortiseError, tokenName } from 'mortise';
import type { MemberKey } from 'mortise/kit';
import {
  CONTROLLER_FEATURE,
  type ControllerMetadata,
  CONTROLLERS,
  declaredRoutes,
  hasOwnStaticRoutes,
  ROUTE_FEATURE,
} from './decorators.js';
import { type DecoratedData, decoratedData, type DecoratedDatum, PLACEMENT_FIX } from './route-key.js';

const CONTROLLER_KEYS = ['isSingleton', 'providersPerRou', 'providersPerReq'];

/** The metadata of an item of a module's `controllers`. It throws if the item is no controller. */
export function checkedController(type: Class | undefined, module: ModuleRef): ControllerMetadata {
  if (type === undefined) {
    throw new MortiseError(
      'UNDEFINED_CLASS',
      `A controller of ${module.name} is undefined. This usually means that two files import each other. Move what ` +
        'they share to a third file.',
    );
  }
  const invalid = (problem: string): MortiseError =>
    new MortiseError('INVALID_CONTROLLER', `${tokenName(type)}, in ${module.name}'s \`controllers\`, ${problem}.`);
  const [metadata] = CONTROLLERS.get(type);
  if (!metadata) throw invalid('is not a controller. Put `@controller()` on it');
  if (typeof metadata !== 'object') throw invalid("has a path in `@controller()`. Give that to the module's import");
  const stray = Object.keys(metadata).find((key) => !CONTROLLER_KEYS.includes(key));
  if (stray) throw invalid(`has the unknown key \`${stray}\`. \`@controller()\` takes ${CONTROLLER_KEYS.join(', ')}`);
  if (hasOwnStaticRoutes(type)) throw invalid('has a route on a static method. Remove `static`');
  return metadata;
}

/** Claims the decorators of a listed controller, and warns of those that reach no route. */
export function claimController(type: Class, data: DecoratedData, ctx: ExtensionContext): void {
  ctx.claim(CONTROLLER_FEATURE, type);
  claimRoutesAndData(type, data, ctx);

  if (data.onMembers.size > 0) {
    const routed = new Set(declaredRoutes(type.prototype as object).map(({ member }) => member));
    for (const [member, uses] of data.onMembers) if (!routed.has(member)) warnOfData(type, member, uses, ctx);
  }
  for (const [member, uses] of data.onStatics) warnOfData(type, member, uses, ctx);
  for (const { member } of declaredRoutes(type)) warnOfMember(type, member, 'a route', 'Remove `static`.', ctx);
}

/** A controller that is only a provider gets one warning, for `@controller()`, and no more for its other decorators. */
export function claimUnlistedControllers(ctx: ExtensionContext): void {
  for (const module of ctx.modules) {
    for (const { useClass } of module.providers) {
      if (useClass && CONTROLLERS.get(useClass).length > 0) claimRoutesAndData(useClass, decoratedData(useClass), ctx);
    }
  }
}

function claimRoutesAndData(
  type: Class,
  { onClass, onMembers, onStatics }: DecoratedData,
  ctx: ExtensionContext,
): void {
  ctx.claim(ROUTE_FEATURE, type);
  for (const { placement } of onClass.concat(...onMembers.values(), ...onStatics.values())) ctx.claim(placement, type);
}

function warnOfData(type: Class, member: MemberKey, uses: readonly DecoratedDatum[], ctx: ExtensionContext): void {
  for (const { datum } of uses) warnOfMember(type, member, datum[0].description, PLACEMENT_FIX, ctx);
}

/** The kernel matches claims by class, so it cannot tell that one member of a claimed class is left out. */
function warnOfMember(type: Class, member: MemberKey, what: string, fix: string, ctx: ExtensionContext): void {
  const name = `${tokenName(type)}.${String(member)}`;
  ctx.warn('UNCLAIMED_DECLARATION', `${name} has ${what}, which nothing would act on. ${fix}`);
}
