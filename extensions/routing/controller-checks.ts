import { type Class, type ExtensionContext, type ModuleRef, MortiseError, tokenName } from 'mortise';
import type { MemberKey } from 'mortise/kit';
import {
  CONTROLLER_FEATURE,
  type ControllerMetadata,
  CONTROLLERS,
  DECLARED_ROUTES,
  type DeclaredRoute,
  ROUTE_FEATURE,
} from './decorators.js';
import { PLACEMENT_FIX, ROUTE_DATA } from './route-key.js';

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
  if (staticRoutesOf(type).some(({ declaredBy }) => declaredBy.prototype === type.prototype)) {
    throw invalid('has a route on a static method. Remove `static`');
  }
  return metadata;
}

/** Claims the decorators of a listed controller, and warns of those that reach no route. */
export function claimController(type: Class, ctx: ExtensionContext): void {
  ctx.claim(CONTROLLER_FEATURE, type);
  claimMembers(type, ctx);

  const warn = (member: MemberKey, decorator: string, fix: string): void =>
    ctx.warn(
      'UNCLAIMED_DECLARATION',
      `${tokenName(type)}.${String(member)} has ${decorator}, which nothing would act on. ${fix}`,
    );
  for (const [member, data] of ROUTE_DATA.members(type)) {
    if (DECLARED_ROUTES.get(type, member).length > 0) continue;
    for (const { datum } of data) warn(member, datum[0].description, PLACEMENT_FIX);
  }
  for (const [member, data] of ROUTE_DATA.members(type, { isStatic: true })) {
    for (const { datum } of data) warn(member, datum[0].description, PLACEMENT_FIX);
  }
  for (const member of DECLARED_ROUTES.members(type, { isStatic: true }).keys())
    warn(member, 'a route', 'Remove `static`.');
}

/** A controller that is only a provider gets one warning, for `@controller()`, and not one more for each route. */
export function claimUnlistedControllers(ctx: ExtensionContext): void {
  for (const module of ctx.modules) {
    for (const { useClass } of module.providers) {
      if (useClass && CONTROLLERS.get(useClass).length > 0) claimMembers(useClass, ctx);
    }
  }
}

function claimMembers(type: Class, ctx: ExtensionContext): void {
  ctx.claim(ROUTE_FEATURE, type);
  const onMembers = [...ROUTE_DATA.members(type).values(), ...ROUTE_DATA.members(type, { isStatic: true }).values()];
  for (const { placement } of ROUTE_DATA.get(type).concat(...onMembers)) ctx.claim(placement, type);
}

function staticRoutesOf(type: Class): DeclaredRoute[] {
  return [...DECLARED_ROUTES.members(type, { isStatic: true }).values()].flat();
}
