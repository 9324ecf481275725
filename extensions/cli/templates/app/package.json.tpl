{
  "name": "{{name}}",
  "version": "0.1.0",
  "private": true,
  "type": "module",
  "engines": {
    "node": ">=20.19"
  },
  "scripts": {
    "build": "tsc",
    "prestart": "tsc",
    "start": "exec node --enable-source-maps dist/main.js",
    "dev": "exec mortise dev --hot",
    "test": "tsc && cd dist && node --enable-source-maps --test"
  },
  "dependencies": {
    "mortise": "file:{{tarball}}",
    "zod": "{{zod}}"
  },
  "devDependencies": {
    "@types/node": "{{nodeTypes}}",
    "oxc-transform": "{{oxc}}",
    "typescript": "{{typescript}}"
  }
}
