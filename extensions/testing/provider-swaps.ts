import { type Class, InjectionToken, type Provider, type ProviderRef, type Token, tokenName } from 'mortise';
import { invalidReplacement, nameOf, type ProviderReplacement, unwrap } from './replacements.js';

interface Swap {
  readonly token: Token;
  readonly module: Class | string | undefined;
  readonly insteadOf: Class | undefined;
  readonly multi: boolean;
  /** Both are made once: the kernel knows an item of a multi token by its identity. */
  readonly provider: Provider;
  readonly asFallback: Provider;
  awaited: boolean;
}

/** Chooses the replacements for each declared provider, and remembers which have had no use. */
export class ProviderSwaps {
  readonly #swaps: Swap[];
  /** Where the tokens were seen, to help with a replacement that names the wrong module or class. */
  readonly #sightings = new Map<Token, Set<string>>();

  constructor(replacements: Iterable<ProviderReplacement>) {
    this.#swaps = [...replacements].map(readSwap);
    for (const { token } of this.#swaps) this.#sightings.set(token, new Set());
  }

  rewrite(declared: ProviderRef): Provider[] | undefined {
    this.#sightings.get(declared.token)?.add(`${declared.name} in ${declared.module.name}`);
    const matching = this.#swaps.filter((swap) => matches(swap, declared));
    if (matching.length === 0) return undefined;
    for (const swap of matching) {
      assertSameKind(swap, declared);
      swap.awaited = false;
    }
    const narrowest = Math.max(...matching.map(narrowness));
    const chosen = matching.filter((swap) => narrowness(swap) === narrowest);
    // A default stays a default, so that the provider which overruled it still does.
    return chosen.slice(declared.multi ? 0 : -1).map((swap) => (declared.fallback ? swap.asFallback : swap.provider));
  }

  /** A sentence for each replacement that has matched nothing. */
  unmatched(): string[] {
    return this.#swaps
      .filter((swap) => swap.awaited)
      .map(({ token, module, insteadOf }) => {
        const wanted = tokenName(token) + (insteadOf ? ` (${insteadOf.name})` : '');
        if (this.#sightings.get(token)!.size === 0) return `No module provides or uses ${wanted}.`;
        const seen = [...this.#sightings.get(token)!].join(', ');
        return `There is no ${wanted}${module ? ` in ${nameOf(module)}` : ''}. The application has ${seen}.`;
      });
  }
}

function readSwap(written: ProviderReplacement): Swap {
  const given = unwrap<unknown>(written);
  const spelled = typeof given === 'function' ? { token: given, useClass: given } : given;
  const {
    in: module,
    insteadOf,
    optional,
    ...provider
  } = { ...(spelled as Extract<typeof written, { token: unknown }>) };
  const token = unwrap(provider.token);
  if (typeof token !== 'function' && !(token instanceof InjectionToken)) {
    throw invalidReplacement('An entry of `providers` has no token. Write { token: Real, useValue: fake }.');
  }
  const asFallback = { ...provider, fallback: true };
  return { token, module, insteadOf, multi: provider.multi === true, provider, asFallback, awaited: !optional };
}

function matches({ token, module, insteadOf }: Swap, declared: ProviderRef): boolean {
  if (token !== declared.token || (insteadOf && insteadOf !== declared.useClass)) return false;
  return module === undefined || module === declared.module.type || module === declared.module.id;
}

function narrowness({ module, insteadOf }: Swap): number {
  return (insteadOf ? 2 : 0) + (module === undefined ? 0 : 1);
}

function assertSameKind({ multi }: Swap, declared: ProviderRef): void {
  if (multi === declared.multi) return;
  const [kind, fix] = multi ? ['single', 'Remove `multi`'] : ['multi', 'Give each item with `multi: true`'];
  const fact = `${tokenName(declared.token)} is a ${kind} provider in ${declared.module.name}`;
  throw invalidReplacement(`${fact}, but its replacement is not. ${fix}.`);
}
