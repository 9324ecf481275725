// Every decorator fits its place, and no other, as either kind of decorator.
import { createDecorator, type DualMethodDecorator, factoryMethod, featureModule, rootModule } from 'mortise';
import { skipBodyParsing } from 'mortise/body';
import { guard } from 'mortise/guards';
import { shippedBy } from 'mortise/kit';
import { use } from 'mortise/middleware';
import { oasGuard, oasModel, oasRoute, property } from 'mortise/openapi';
import { restModule, restRootModule } from 'mortise/rest';
import { controller, limits, route, RouteKey } from 'mortise/routing';
import { cron, interval } from 'mortise/schedule';
import { sse } from 'mortise/sse';

const TAG = new RouteKey<string>('@tag()');
const own = (): DualMethodDecorator => createDecorator(() => {});

@shippedBy('shop')
@featureModule()
@rootModule()
@restModule()
@restRootModule()
@guard()
@oasGuard({ securitySchemeObject: { type: 'http', scheme: 'basic' } })
@oasModel()
@controller()
@limits({})
@use()
@skipBodyParsing()
@TAG.decorator('class')
export class Placed {
  @property() title!: string;

  @property()
  get slug(): string {
    return this.title;
  }

  @route('GET')
  @oasRoute('POST')
  @sse()
  @limits({})
  @use()
  @skipBodyParsing()
  @TAG.decorator('method')
  @cron('* * * * *')
  @interval(1)
  @factoryMethod()
  @own()
  protected run(id: number): number {
    return id;
  }
}

export const asReleased: [ClassDecorator, MethodDecorator, PropertyDecorator] = [
  controller(),
  route('GET'),
  property(),
];
[Placed].forEach(featureModule());

// @ts-expect-error class decorator
@route('GET')
export class Misplaced {
  // @ts-expect-error property decorator
  @route('GET') handler = (): void => {};

  // @ts-expect-error method decorator
  @controller()
  method(): void {}
}
