import type { ModuleRef } from 'mortise';
import { decodePath } from 'mortise/http';
import type { Mount, Route, Router } from 'mortise/routing';
import type { Policy } from './options.js';

/** The paths under one mount's prefix. */
interface Area {
  readonly segments: readonly string[];
  readonly policy: Policy | undefined;
}

/** Knows which policy a request falls under: that of the innermost module, on the way down to it, that has one. */
export class Coverage {
  readonly #byMount = new Map<Mount, Policy | undefined>();
  readonly #reached = new Set<ModuleRef>();
  /** The most specific first. */
  readonly #areas: Area[] = [];
  readonly #rootPolicy: Policy | undefined;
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
    for (const route of router.routes) this.#visit(route.mount);
    this.#areas.sort(bySpecificity);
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
    const area = this.#areas.find(({ segments }) => segments.every((segment, at) => fits(segment, sent[at])));
    return area ? area.policy : this.#rootPolicy;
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

  #visit(mount: Mount): Policy | undefined {
    if (this.#byMount.has(mount)) return this.#byMount.get(mount);
    const inherited = mount.parent && this.#visit(mount.parent);
    const policy = this.policies.get(mount.module) ?? inherited;
    this.#byMount.set(mount, policy);
    this.#reached.add(mount.module);
    if (hasOwnPrefix(mount)) this.#areas.push({ segments: mount.prefix.split('/').slice(1), policy });
    return policy;
  }
}

/** A module that shares its prefix with one above it leaves the unknown paths there to that one. */
function hasOwnPrefix({ parent, prefix }: Mount): boolean {
  for (let above = parent; above; above = above.parent) if (above.prefix === prefix) return false;
  return parent !== undefined;
}

function isParameter(segment: string): boolean {
  return segment.startsWith(':') || segment.startsWith('*');
}

function fits(segment: string, sent: string | undefined): boolean {
  if (!sent) return false;
  try {
    return isParameter(segment) || segment === decodePath(sent);
  } catch {
    return false;
  }
}

/** Longer prefixes first, then those with fewer parameters, then those that have a policy. */
function bySpecificity(a: Area, b: Area): number {
  const parameters = ({ segments }: Area): number => segments.filter(isParameter).length;
  return (
    b.segments.length - a.segments.length || parameters(a) - parameters(b) || Number(!a.policy) - Number(!b.policy)
  );
}
