import { type DualMethodDecorator, Feature } from 'mortise';
import { RouteKey } from 'mortise/routing';

/** If no extension claims this, Mortise warns of each `@handlerName()` and says which module to import. */
export const HANDLER_NAMES = new Feature('@handlerName()', { owner: 'HandlerHeaderModule' });

export const HANDLER_NAME = new RouteKey<string>('@handlerName()', { feature: HANDLER_NAMES });

/** Sends this name in the header, in place of the class and the method. */
export function handlerName(name: string): DualMethodDecorator {
  return HANDLER_NAME.decorator(name);
}
