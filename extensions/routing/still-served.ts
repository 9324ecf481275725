import { unpackGuard } from 'mortise/kit';
import type { Route, RouteGuard } from 'mortise/http';
import { MountedRoute } from './mounted-route.js';
import { sameValue } from './same-value.js';

/** Makes the test of whether a request that began on an earlier generation's route may go on among `routes`. */
export function stillServedBy(routes: readonly MountedRoute[]): (earlier: Route) => boolean {
  // Most generations are never asked, so the index waits for the first question.
  let byKey: Map<string, MountedRoute[]> | undefined;
  // Thousands of open streams may share one route.
  const answers = new WeakMap<Route, boolean>();
  return (earlier) => {
    if (!(earlier instanceof MountedRoute)) return false;
    let answer = answers.get(earlier);
    if (answer === undefined) {
      const candidates = (byKey ??= indexByKey(routes)).get(earlier.pattern.key) ?? [];
      answers.set(earlier, (answer = candidates.some((later) => continues(earlier, later))));
    }
    return answer;
  };
}

/** A key can have several routes, such as an ordinary one and a fallback. */
function indexByKey(routes: readonly MountedRoute[]): Map<string, MountedRoute[]> {
  const byKey = new Map<string, MountedRoute[]>();
  for (const route of routes) byKey.set(route.pattern.key, [...(byKey.get(route.pattern.key) ?? []), route]);
  return byKey;
}

function continues(earlier: MountedRoute, later: MountedRoute): boolean {
  return (
    earlier.isFallback === later.isFallback &&
    earlier.guards.length === later.guards.length &&
    earlier.guards.every((guard, index) => sameGuard(guard, later.guards[index]!)) &&
    earlier.plans.isCoveredBy(later.plans)
  );
}

function sameGuard(a: RouteGuard, b: RouteGuard): boolean {
  const [one, other] = [unpackGuard(a.item), unpackGuard(b.item)];
  return one.type === other.type && sameValue(one.params, other.params);
}
