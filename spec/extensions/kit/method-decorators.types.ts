// Two method decorators as a stranger would write them. They are compiled, to show that neither needs a cast.
import { type Extension, type ExtensionContext, Feature, featureModule, injectable } from 'mortise';
import { decoratedProviders, DecoratorStore, providerInstance } from 'mortise/kit';

@injectable()
export class EventBus {
  listeners: { readonly names: readonly string[]; readonly call: (payload: unknown) => unknown }[] = [];

  emit(name: string, payload?: unknown): unknown[] {
    return this.listeners.filter(({ names }) => names.includes(name)).map(({ call }) => call(payload));
  }
}

const feature = new Feature('@onEvent()', { owner: 'EventsModule' });
const EVENTS = new DecoratorStore<string>('@onEvent()', { on: ['method'], feature });

export const onEvent = (name: string): MethodDecorator => EVENTS.decorator(name);

@injectable()
class EventsExtension implements Extension<void> {
  constructor(private readonly bus: EventBus) {}

  init(ctx: ExtensionContext): void {
    ctx.claim(feature);
    ctx.onLive(() => {
      this.bus.listeners = decoratedProviders(EVENTS, ctx.modules)
        .flatMap(({ provider, bind }) => bind(providerInstance(ctx, provider)))
        .map(({ values, call }) => ({ names: values, call }));
    });
  }
}

@featureModule({ providersPerApp: [EventBus], extensions: [EventsExtension] })
export class EventsModule {}

const CACHED = new DecoratorStore<true>('@cached()', { on: ['method'] });

export const cached = (): MethodDecorator => CACHED.decorator(true);

export class CachedExtension implements Extension<void> {
  init(ctx: ExtensionContext): void {
    for (const { provider, wrap } of decoratedProviders(CACHED, ctx.modules)) {
      provider.module.decorate(provider.token, (instance) =>
        wrap(instance, ({ call }) => {
          const results = new Map<unknown, unknown>();
          return (key) => {
            if (!results.has(key)) results.set(key, call(key));
            return results.get(key);
          };
        }),
      );
    }
  }
}
