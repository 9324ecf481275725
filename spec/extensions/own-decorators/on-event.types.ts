// An `@onEvent()` decorator for providers' methods, as a third party would write it. `npm run typecheck` compiles it.
import { type Extension, type ExtensionContext, Feature, featureModule, type Generation, injectable } from 'mortise';
import { type BoundMethod, decoratedProviders, DecoratorStore, providerInstance } from 'mortise/kit';

const LISTENING = new Feature('@onEvent()', {
  owner: 'EventsModule',
  fix: 'Import EventsModule, and keep the method on a provider at App or Mod.',
});
const EVENT_NAMES = new DecoratorStore<string>('@onEvent()', { on: ['method'], feature: LISTENING });

/** Calls a provider's method with the payload of each event of this name. */
export function onEvent(name: string): MethodDecorator {
  return EVENT_NAMES.decorator(name);
}

interface Subscriptions {
  readonly generation: Generation;
  readonly listeners: readonly BoundMethod<string>[];
}

export class EventBus {
  subscriptions: Subscriptions | undefined;

  /** Calls the listeners in turn. Their providers stay open until the last has ended. */
  async emit(name: string, payload?: unknown): Promise<void> {
    if (!this.subscriptions) return;
    const { generation, listeners } = this.subscriptions;
    generation.enter();
    try {
      for (const { values, call } of listeners) if (values.includes(name)) await call(payload);
    } finally {
      generation.leave();
    }
  }
}

@injectable()
class EventsExtension implements Extension<void> {
  constructor(private readonly bus: EventBus) {}

  init(ctx: ExtensionContext): void {
    const { generation } = ctx;
    const subscribers = decoratedProviders(EVENT_NAMES, ctx.modules).filter(
      ({ provider }) => provider.level === 'App' || provider.level === 'Mod',
    );
    for (const { type } of subscribers) ctx.claim(LISTENING, type);

    ctx.onLive(() => {
      const listeners = subscribers.flatMap(({ provider, bind }) => bind(providerInstance(ctx, provider)));
      this.bus.subscriptions = { generation, listeners };
    });
    ctx.onRetire(() => {
      if (this.bus.subscriptions?.generation === generation) this.bus.subscriptions = undefined;
    });
  }
}

@featureModule({ providersPerApp: [EventBus], extensions: [EventsExtension] })
export class EventsModule {}
