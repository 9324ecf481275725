// A loader hook. An example with a package.json of its own cannot reach 'mortise' by self-reference, so this resolves
// the name as the checkout does. `paths` in tsconfig.json does the same for the compiler.
const examples = new URL('../../examples/', import.meta.url).href;

export function resolve(specifier, context, nextResolve) {
  const isOurs = /^mortise(?:\/|$)/.test(specifier) && context.parentURL?.startsWith(examples);
  return nextResolve(specifier, isOurs ? { ...context, parentURL: import.meta.url } : context);
}
