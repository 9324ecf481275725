# {{name}}

Run `npm install` and `npm run dev`, and open http://127.0.0.1:3000/openapi. `PORT` and `HOST` change the address.

| Command              | Does                              |
| -------------------- | --------------------------------- |
| `npm run dev`        | Serves, and restarts on each edit |
| `npm start`          | Compiles and serves               |
| `npm test`           | Runs each `*.test.ts`             |
| `npx mortise routes` | Lists the routes                  |

Mortise is installed from `{{tarball}}`, so commit that file.
