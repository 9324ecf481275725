import { type Class, InjectionToken, type Provider, type ProviderRef, type Token, tokenName } from 'mortise';
import { invalidReplacement, nameOf, type ProviderReplacement, unwrap } from './replacements.js';

interface Swap {
  readonly token: Token;
  readonly module: Class | string | undefined;
  readonly insteadOf: Class | undefined;
  readonly multi: boolean;
  /** This and `asFallback` are made once, since the kernel tells the items of a multi token apart by identity. */
  readonly provider: Provider;
  readonly asFallback: Provider;
  /** True until it has matched a provider, unless it is optional. */
  mustMatch: boolean;
}

/** Chooses the replacements for each declared provider, and remembers which have matched nothing. */
export class ProviderSwaps {
  readonly #swaps: Swap[];
  /** Where each token is declared, to help with a replacement that names the wrong module or class. */
  readonly #declaredIn = new Map<Token, Set<string>>();

  constructor(replacements: Iterable<ProviderReplacement>) {
    this.#swaps = [...replacements].map(readSwap);
    for (const { token } of this.#swaps) this.#declaredIn.set(token, new Set());
  }

  rewrite(declared: ProviderRef): Provider[] | undefined {
    this.#declaredIn.get(declared.token)?.add(`${declared.name} in ${declared.module.name}`);
    const matching = this.#swaps.filter((swap) => matches(swap, declared));
    if (matching.length === 0) return undefined;
    for (const swap of matching) {
      assertSameKind(swap, declared);
      swap.mustMatch = false;
    }
    const highest = Math.max(...matching.map(specificity));
    const chosen = matching.filter((swap) => specificity(swap) === highest);
    // The replacement of a fallback is a fallback too, so the provider that overrode the original overrides it.
    return chosen.slice(declared.multi ? 0 : -1).map((swap) => (declared.fallback ? swap.asFallback : swap.provider));
  }

  /** The tokens that are to be replaced. */
  get tokens(): Iterable<Token> {
    return this.#declaredIn.keys();
  }

  replaces(declared: ProviderRef): boolean {
    return this.#swaps.some((swap) => matches(swap, declared));
  }

  /** A sentence for each replacement that has matched nothing. */
  unmatched(): string[] {
    return this.#swaps
      .filter((swap) => swap.mustMatch)
      .map(({ token, module, insteadOf }) => {
        const wanted = tokenName(token) + (insteadOf ? ` (${insteadOf.name})` : '');
        if (this.#declaredIn.get(token)!.size === 0) return `No module provides or uses ${wanted}.`;
        const seen = [...this.#declaredIn.get(token)!].join(', ');
        return `There is no ${wanted}${module ? ` in ${nameOf(module)}` : ''}. The application has ${seen}.`;
      });
  }
}

function readSwap(written: ProviderReplacement): Swap {
  const given = unwrap<unknown>(written);
  const expanded = typeof given === 'function' ? { token: given, useClass: given } : given;
  const {
    in: module,
    insteadOf,
    optional,
    ...provider
  } = { ...(expanded as Extract<typeof written, { token: unknown }>) };
  const token = unwrap(provider.token);
  if (typeof token !== 'function' && !(token instanceof InjectionToken)) {
    throw invalidReplacement('An entry of `providers` has no token. Write { token: Real, useValue: fake }.');
  }
  const asFallback = { ...provider, fallback: true };
  return { token, module, insteadOf, multi: provider.multi === true, provider, asFallback, mustMatch: !optional };
}

function matches({ token, module, insteadOf }: Swap, declared: ProviderRef): boolean {
  if (token !== declared.token || (insteadOf && insteadOf !== declared.useClass)) return false;
  return module === undefined || module === declared.module.type || module === declared.module.id;
}

function specificity({ module, insteadOf }: Swap): number {
  return (insteadOf ? 2 : 0) + (module === undefined ? 0 : 1);
}

function assertSameKind({ multi }: Swap, declared: ProviderRef): void {
  if (multi === declared.multi) return;
  const [kind, fix] = multi ? ['single', 'Remove `multi`'] : ['multi', 'Give each item with `multi: true`'];
  const fact = `${tokenName(declared.token)} is a ${kind} provider in ${declared.module.name}`;
  throw invalidReplacement(`${fact}, but its replacement is not. ${fix}.`);
}
