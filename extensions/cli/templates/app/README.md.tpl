# {{name}}

Run `npm install` and `npm run dev`, and open http://127.0.0.1:3000/openapi. `PORT` and `HOST` change the address.

| Command              | Does                              |
| -------------------- | --------------------------------- |
| `npm run dev`        | Serves, and reloads on each save  |
| `npm start`          | Compiles and serves               |
| `npm test`           | Runs each `*.test.ts`             |
| `npx mortise routes` | Lists the routes                  |

To add a route, declare it in `src/hello/hello.contracts.ts`, and give it a method with `@implement` in the controller.

Mortise is installed from `{{tarball}}`, so commit that file.
