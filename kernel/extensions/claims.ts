import { memoize } from '../collections.js';
import type { Binding } from '../di/binding.js';
import { type Class, InjectionToken, tokenName } from '../di/token.js';
import { MortiseError, type Warning } from '../errors.js';
import type { ModuleNode } from '../modules/module.js';
import { type Feature, marksOf } from './feature.js';
import type { Member } from './order.js';

interface Use {
  readonly feature: Feature;
  readonly subject: object;
  readonly name: string | undefined;
}

const EVERYWHERE = {};
const MOST_NAMES_SHOWN = 5;

/** Matches what one generation declares with what its extensions say that they act on. */
export class Claims {
  readonly #expected: Use[] = [];
  readonly #claimed = new Map<Feature, Set<object>>();

  expect(feature: Feature, subject: object, name?: string): void {
    this.#expected.push({ feature, subject, name });
  }

  claim(feature: Feature, subject: object = EVERYWHERE): void {
    memoize(this.#claimed, feature, () => new Set()).add(subject);
  }

  /** Throws for the first unclaimed use of a required feature, and gives one warning for each other feature. */
  check(modules: readonly ModuleNode[], providers: readonly Binding[], extensions: readonly Member[]): Warning[] {
    for (const module of modules) this.#expectMarks(module.type, module);
    for (const extension of extensions) this.#expectMarks(extension.type, extension.modules[0]!);
    for (const provider of providers) {
      for (const type of classesOf(provider)) this.#expectMarks(type, provider.module, provider);
      if (provider.multi) this.#assertRead(provider, modules);
    }

    const unclaimed = new Map<Feature, Set<string>>();
    for (const use of this.#expected.splice(0)) {
      const { feature, subject } = use;
      if (this.#isClaimed(feature, subject)) continue;
      const name = use.name ?? String(subject);
      const { isRequired } = feature.options;
      if (typeof isRequired === 'function' ? isRequired(subject) : isRequired) {
        throw new MortiseError('MISSING_EXTENSION', describeUnclaimed(feature, [name]));
      }
      memoize(unclaimed, feature, () => new Set()).add(name);
    }
    return [...unclaimed].map(([feature, names]) => ({
      code: 'UNCLAIMED_DECLARATION',
      message: describeUnclaimed(feature, [...names]),
    }));
  }

  #isClaimed(feature: Feature, subject: object): boolean {
    const subjects = this.#claimed.get(feature);
    return subjects !== undefined && (subjects.has(EVERYWHERE) || subjects.has(subject));
  }

  #expectMarks(type: Class, module: ModuleNode, provider?: Binding): void {
    for (const [feature, members] of marksOf(type)) {
      if (this.#isClaimed(feature, type)) continue;
      if (provider && (this.#isClaimed(feature, provider.token) || !provider.active)) continue;
      const [member] = members;
      const name = member === undefined ? tokenName(type) : `${tokenName(type)}.${String(member)}`;
      this.expect(feature, type, `${name} in ${module.name}`);
    }
  }

  /** Nothing injects most multi tokens, so without their extension the providers would be built and ignored. */
  #assertRead({ token, name, module }: Binding, modules: readonly ModuleNode[]): void {
    if (!(token instanceof InjectionToken)) return;
    const { feature } = token.options;
    const owner = token.options.owner?.();
    if (!feature && !owner) return;
    if ((feature && this.#isClaimed(feature, token)) || (owner && modules.some((one) => one.isNamedBy(owner)))) return;
    const fix = `only ${owner?.name ?? feature!.options.owner} acts on that token. Import it.`;
    throw new MortiseError('UNUSED_PROVIDER', `${module.name} provides ${name}, but ${fix}`);
  }
}

function describeUnclaimed({ name, options }: Feature, [first, ...others]: readonly string[]): string {
  const message = `${first} has ${name}, which nothing would act on. ${options.fix ?? `Import ${options.owner}.`}`;
  if (others.length === 0) return message;
  const more = others.length > MOST_NAMES_SHOWN ? `, and ${others.length - MOST_NAMES_SHOWN} more` : '';
  return `${message} The same goes for ${others.slice(0, MOST_NAMES_SHOWN).join(', ')}${more}.`;
}

/** The classes that a provider makes instances of, as far as that can be told before it is built. */
function classesOf({ definition: { kind, token, type, source } }: Binding): Class[] {
  const classes = type ? [type] : [];
  if (typeof token !== 'function' || !token.prototype) return classes;
  // A value of another class is a stand-in, such as a test's fake, which the token's decorators do not apply to.
  return kind === 'factory' || (kind === 'value' && source instanceof token) ? [...classes, token as Class] : classes;
}
