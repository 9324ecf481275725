# {{name}}

An extension for Mortise. Import `HandlerHeaderModule` anywhere in an application, and each route names its handler in
an `x-handler` header.

- `@handlerName('clock')` on a route's method sends that name instead.
- `HandlerHeaderModule.withParams({ header: 'x-served-by' })` chooses another header. It also takes
  `{ useFactory, deps }`, to make the options from other providers.

## Working on it

Run `npm install`, then `npm test`. `npm pack` and `npm publish` compile it first.

Mortise is a peer dependency, since a process can hold only one copy. It is marked optional so that npm never fetches a
package of that name from the registry. The tests use `{{tarball}}`, so commit that file.
