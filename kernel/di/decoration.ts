import { MortiseError } from '../errors.js';
import type { ModuleNode } from '../modules/module.js';
import { Binding } from './binding.js';
import { type Definition, readDeps } from './definition.js';
import { tooLate } from './link-errors.js';
import type { FactoryDependency } from './provider.js';
import { type Token, tokenName } from './token.js';

/** What a wrapper is given. An array may be one value or a multi token's items, so its function must say which. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- the token's type does not tell whether it is multi
type Wrapped<T> = [T] extends [readonly unknown[]] ? any : T;

/** Takes an instance and the values of `deps`, and gives what consumers get in its place. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- `deps` decides the parameters, which no type can follow
export type Wrap<T> = (instance: Wrapped<T>, ...deps: any[]) => Wrapped<T> | PromiseLike<Wrapped<T>>;

/** Puts a wrapper, which is a provider of its own, around each provider that the module's consumers would get. */
export function decorate(
  module: ModuleNode,
  token: Token,
  wrap: Wrap<unknown>,
  deps: readonly FactoryDependency[],
): void {
  const { registry, linker } = module.container;
  if (linker.isSealed) {
    const fix = "Decorate during an extension's `init`, and await what does so.";
    throw new MortiseError(
      'LATE_PROVIDER',
      `${tokenName(token)} was decorated in ${module.name} after the checks. ${fix}`,
    );
  }
  const extension = module.container.extension!;
  const action = `${extension.type.name} decorates ${tokenName(token)} in ${module.name}`;
  const invalid = (problem: string): MortiseError => new MortiseError('INVALID_PROVIDER', `${action}, and ${problem}`);
  if (typeof wrap !== 'function' || !Array.isArray(deps) || wrap.length > deps.length + 1) {
    throw invalid('needs a function of the instance, and a list of `deps` with a token for each further parameter.');
  }
  const dependencies = readDeps(deps, `the decoration of ${tokenName(token)} in ${module.name}`, invalid);

  const providers = new Set<Binding>();
  for (const level of registry.levels.keys()) {
    const found = module.find(token, level);
    linker.pin({ name: `${extension.type.name}'s wrapper`, module, level }, { token }, found);
    // Another module's App provider counts only if Mod sees it too, and not where this module has put its own in the way.
    for (const provider of found) if (level !== 'App' || provider.module === module) providers.add(provider);
  }
  if (providers.size === 0) {
    const fix = 'Decorate it in the module that provides it, after the extension that adds it.';
    throw new MortiseError('MISSING_PROVIDER', `${action}, where nothing provides it. ${fix}`);
  }

  for (const { firstUse, outermost: inner, multi, level } of providers) {
    if (firstUse) throw tooLate(action, token, firstUse);
    const definition: Definition = {
      token,
      multi,
      kind: 'factory',
      fallback: false,
      runsHooks: false,
      // These two identify it across generations. The function cannot, since each `init` makes a new one.
      // An extension that is imported with other settings counts as another one.
      type: extension.type,
      source: `${module.key} ${extension.module.entry ? extension.module.key : ''}`,
      dependencies: () => dependencies,
      create: ([instance, ...values]) => wrap(multi ? (instance as unknown[])[0] : instance, ...values),
    };
    inner.wrapper = Object.assign(new Binding(definition, level, module), {
      wrapped: inner,
      captured: extension.injected,
    });
    registry.implicit.push(inner.wrapper);
  }
}
