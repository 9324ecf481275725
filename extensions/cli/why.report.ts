import {
  ForwardRef,
  type Generation,
  InjectionToken,
  type LevelName,
  type ModuleRef,
  type ProviderRef,
  tokenName,
} from 'mortise';
import { CliError } from './cli.error.js';
import { moduleLabels } from './inspect.report.js';
import { list, printable, table } from './table.js';

interface Verdict {
  readonly provider: string;
  readonly module: string;
  readonly level: string;
  readonly wins: boolean;
  readonly reason: string;
  /** The extensions that wrap it, innermost first. Absent if none does. */
  readonly decoratedBy?: readonly string[];
}

/** What consumers at one level get in some modules. With no winner, they cannot inject the token. */
interface Explanation {
  readonly token: string;
  readonly level: string;
  readonly modules: string[];
  readonly providers: readonly Verdict[];
}

/** The kernel picks each winner. This only puts its choice into words. */
export function explainToken(generation: Generation, name: string): Explanation[] {
  const all = generation.modules.flatMap((module) => module.providers);
  const defaults = all.flatMap((provider) => provider.dependencies).filter(isDefault);
  const known = [...all, ...defaults];
  const tokens = new Set(known.map(({ token }) => token).filter((token) => tokenName(token) === name));
  if (tokens.size === 0) throw unknownToken(name, known);
  const label = moduleLabels(generation);

  return [...tokens].flatMap((token) => {
    const declared = all.filter((provider) => provider.token === token);
    const explanations = new Map<string, Explanation>();
    const levels = new Set(declared.map((provider) => provider.level));
    if (token instanceof InjectionToken && token.options.default) levels.add(token.options.default.level ?? 'App');
    for (const level of levels) {
      for (const consumer of generation.modules.toReversed()) {
        const winners = consumer.find(token, level);
        const declaredWinner = winners.find((one) => !isDefault(one));
        const providers = [...winners, ...declared.filter((one) => !winners.includes(one))].map((one) => ({
          provider: one.name,
          module: isDefault(one) ? '(default)' : label(one.module),
          level: one.level,
          wins: winners.includes(one),
          reason: winners.includes(one)
            ? whyItWins(one, consumer, generation.root)
            : whyItLoses(one, declaredWinner, consumer, level, generation),
          ...(one.decoratedBy.length > 0 && { decoratedBy: one.decoratedBy }),
        }));
        const key = JSON.stringify([level, providers]);
        if (!explanations.has(key)) explanations.set(key, { token: name, level, modules: [], providers });
        explanations.get(key)!.modules.push(label(consumer));
      }
    }
    return [...explanations.values()];
  });
}

/** A token's own default is the one kind of provider that no module lists. */
function isDefault(provider: ProviderRef): boolean {
  return provider.fallback && !provider.module.providers.includes(provider);
}

function whyItWins(winner: ProviderRef, consumer: ModuleRef, root: ModuleRef): string {
  const { level, module } = winner;
  if (isDefault(winner)) return "it is the token's default, and no provider is visible";
  if (winner.multi) return 'it is a multi provider, so it is one item of the array';
  if (winner.fallback) return 'it is a fallback, and nothing replaces it';
  if (isChosen(winner, level === 'App' ? root : consumer)) return `resolvedCollisionsPer${level} chooses it`;
  if (level === 'App') return 'App providers are visible everywhere';
  if (module === consumer) return 'the module declares it itself';
  if (module === root) return "the root's exports reach every module";
  if (module.metadata.defines?.builtIns?.[level]) return `${module.name} builds it into the level, or exports it`;
  return `${module.name} exports it`;
}

function whyItLoses(
  loser: ProviderRef,
  winner: ProviderRef | undefined,
  consumer: ModuleRef,
  level: LevelName,
  generation: Generation,
): string {
  if (winner && loser.fallback && !winner.fallback) return 'it is a fallback, which any other provider replaces';
  if (!outlivesOrIs(loser.level, level, generation)) return `a consumer at ${level} cannot inject from ${loser.level}`;
  if (!winner) return 'it is not exported to this module';
  if (winner.multi) return 'it is not exported to this module, or repeats another item';
  if (loser.level !== winner.level) {
    const isFarther = outlivesOrIs(loser.level, winner.level, generation);
    return isFarther ? `${winner.level} is searched before ${loser.level}` : 'it is not exported to this module';
  }
  if (loser.module === winner.module) return 'a later provider in the same module replaces it';
  if (isChosen(winner, loser.level === 'App' ? generation.root : consumer))
    return 'the collision is settled against it';
  if (loser.level === 'App') {
    if (winner.module === generation.root) return "the root's own provider comes first";
    return "an import's settings, or the same provider in another module, come first";
  }
  return winner.module === consumer ? "the module's own provider comes first" : 'it is not the nearest export';
}

function isChosen({ token, level }: ProviderRef, { metadata }: ModuleRef): boolean {
  const entries: readonly (readonly unknown[])[] = Reflect.get(metadata, `resolvedCollisionsPer${level}`) ?? [];
  return entries.some(([named]) => (named instanceof ForwardRef ? named.target : named) === token);
}

function outlivesOrIs(outer: string, inner: string, generation: Generation): boolean {
  if (outer === inner || outer === 'App') return true;
  const levels = generation.modules.flatMap(({ metadata }) => metadata.defines?.levels ?? []);
  const within = levels.find(({ name }) => name === inner)?.within;
  return within !== undefined && outlivesOrIs(outer, within, generation);
}

function unknownToken(name: string, providers: readonly ProviderRef[]): CliError {
  const similar = providers.filter((provider) => provider.name.toLowerCase().includes(name.toLowerCase()));
  const names = [...new Set(similar.map(({ token }) => tokenName(token)))];
  const hint = names.length > 0 ? `Did you mean ${list(names)}?` : "Give a class's name or a token's description.";
  return new CliError(`No module provides a token named "${name}". ${hint}`);
}

export function formatExplanations(explanations: readonly Explanation[]): string {
  return explanations
    .map(({ token, level, modules, providers }) => {
      const rows = providers.map((one) => [
        one.wins ? 'wins' : 'loses',
        one.provider,
        `${one.module}, ${one.level}`,
        one.decoratedBy ? `${one.reason}; wrapped by ${list(one.decoratedBy)}` : one.reason,
      ]);
      return `${printable(`${token} at ${level}, in ${list(modules)}:`)}\n${table(rows, '  ')}`;
    })
    .join('\n\n');
}
