import path from 'node:path';

/**
 * A `describe` for tests that need one of the public suites that CONTRIBUTING.md lists. `define` gets the suite's folder.
 * Without `MORTISE_SUITES` the tests are reported as skipped. With it, a missing suite makes them fail.
 */
export function describeWithSuite(name: string, title: string, define: (folder: string) => void): void {
  const root = process.env.MORTISE_SUITES;
  if (root) describe(title, () => define(path.resolve(root, name)));
  else describe.skip(`${title} (skipped: set MORTISE_SUITES, as CONTRIBUTING.md says)`, () => define(name));
}
