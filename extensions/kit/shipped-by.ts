import type { Class, DualClassDecorator } from 'mortise';
import { prototypeOf } from './prototype-of.js';
import { DecoratorStore } from './decorator-store.js';

const PACKAGES = new DecoratorStore<string>('@shippedBy()', { on: ['class'] });

/**
 * Says which package a module comes from, so that tools such as the inspector can tell it from the application's own.
 *
 * @example \@shippedBy('mortise-cache') \@featureModule({ … }) class CacheModule {}
 */
export function shippedBy(packageName: string): DualClassDecorator {
  return PACKAGES.decorator(packageName);
}

/** The package that ships a module's class, if it says. A subclass is its author's own, so it does not inherit this. */
export function packageOf(type: Class): string | undefined {
  return PACKAGES.entries(type).find(({ site }) => prototypeOf(site.type) === prototypeOf(type))?.value;
}
