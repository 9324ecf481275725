import type { ModuleRef } from 'mortise';
import { mountChain } from 'mortise/kit';
import { type Mount, parsePath, type PathSegment, type Route, type Router } from 'mortise/routing';
import type { Policy } from './options.js';

/** A mount's prefix, with the policy for the paths under it that no route has. */
interface Prefix {
  readonly segments: readonly PathSegment[];
  readonly policy: Policy | undefined;
}

/** Knows which policy a request falls under: that of the innermost module, on the way down to it, that has one. */
export class Coverage {
  readonly #byMount = new Map<Mount, Policy | undefined>();
  readonly #reached = new Set<ModuleRef>();
  /** The most specific first. */
  readonly #prefixes: Prefix[] = [];
  readonly #rootPolicy: Policy | undefined;
  /** True when no module but the root has a policy, so that no request needs a look-up. */
  readonly #isUniform: boolean;

  constructor(
    private readonly router: Router,
    private readonly policies: ReadonlyMap<ModuleRef, Policy>,
    root: ModuleRef,
  ) {
    this.#rootPolicy = policies.get(root);
    this.#isUniform = policies.size === (this.#rootPolicy ? 1 : 0);
    this.#reached.add(root);
    if (this.#isUniform) return;
    for (const mount of new Set(router.routes.map((route) => route.mount))) this.#add(mount);
    this.#prefixes.sort(bySpecificity);
  }

  /** Whether any request can fall under this module. */
  reaches(module: ModuleRef): boolean {
    return this.#reached.has(module);
  }

  policyFor(method: string, rawPath: string): Policy | undefined {
    if (this.#isUniform) return this.#rootPolicy;
    const route = this.#routeAt(method, rawPath);
    if (route) return this.#byMount.get(route.mount);
    const sent = rawPath.split('/').slice(1);
    const prefix = this.#prefixes.find(({ segments }) => segments.every((segment, at) => fits(segment, sent[at])));
    return prefix ? prefix.policy : this.#rootPolicy;
  }

  /**
   * The methods that a preflight for `requested` may name. A browser remembers each, so those that another module
   * serves at the path, under another policy or none, are left out.
   */
  methodsFor(requested: string, rawPath: string, policy: Policy): string[] {
    const methods = this.router.allowedMethods(rawPath);
    // A route for `ALL`, or a fallback, takes methods that are not listed.
    if (!methods.includes(requested) && this.router.match(requested, rawPath)) methods.push(requested);
    return methods.filter((method) => this.policyFor(method, rawPath) === policy);
  }

  /** The route that answers or, where the answer is 405, one that has the path. */
  #routeAt(method: string, rawPath: string): Route | undefined {
    try {
      const route = this.router.match(method, rawPath);
      if (route) return route;
      const [other] = this.router.allowedMethods(rawPath).flatMap((each) => this.router.match(each, rawPath) ?? []);
      return other;
    } catch {
      // The router will refuse the path, and its refusal needs the headers too.
      return undefined;
    }
  }

  /** Records the policy of a route's mount, and of each mount above it. */
  #add(innermost: Mount): void {
    let policy: Policy | undefined;
    const prefixesAbove = new Set<string>();
    for (const mount of mountChain(innermost)) {
      const { module, parent, prefix } = mount;
      policy = this.policies.get(module) ?? policy;
      // A module that shares its prefix with one above it leaves the unknown paths there to that one.
      const hasOwnPrefix = parent !== undefined && !prefixesAbove.has(prefix);
      prefixesAbove.add(prefix);
      if (this.#byMount.has(mount)) continue;
      this.#byMount.set(mount, policy);
      this.#reached.add(module);
      if (hasOwnPrefix) this.#prefixes.push({ segments: parsePath(prefix), policy });
    }
  }
}

function fits(segment: PathSegment, sent: string | undefined): boolean {
  if (!sent) return false;
  // A malformed escape fits too, so that its 400 has the headers.
  if (segment.kind === 'parameter' || segment.kind === 'rest') return true;
  try {
    return segment.match(sent) !== undefined;
  } catch {
    return false;
  }
}

/** Longer prefixes first, then those with more static segments, more text beside their parameters, and a policy. */
function bySpecificity(a: Prefix, b: Prefix): number {
  const statics = ({ segments }: Prefix): number => segments.filter(({ kind }) => kind === 'static').length;
  const mixedText = ({ segments }: Prefix): number =>
    segments
      .flatMap(({ kind, parts }) => (kind === 'mixed' ? parts : []))
      .reduce((length, { text = '' }) => length + text.length, 0);
  return (
    b.segments.length - a.segments.length ||
    statics(b) - statics(a) ||
    mixedText(b) - mixedText(a) ||
    Number(!a.policy) - Number(!b.policy)
  );
}
