{
  "name": "{{name}}",
  "version": "0.1.0",
  "description": "An extension for Mortise.",
  "keywords": ["mortise", "mortise-extension"],
  "type": "module",
  "engines": {
    "node": ">=20.19"
  },
  "files": ["dist", "src", "!**/*.test.*"],
  "exports": {
    ".": {
      "types": "./dist/index.d.ts",
      "default": "./dist/index.js"
    }
  },
  "scripts": {
    "build": "tsc",
    "prepack": "tsc",
    "test": "tsc && cd dist && node --enable-source-maps --test"
  },
  "peerDependencies": {
    "mortise": "^{{version}}"
  },
  "peerDependenciesMeta": {
    "mortise": {
      "optional": true
    }
  },
  "devDependencies": {
    "@types/node": "{{nodeTypes}}",
    "mortise": "file:{{tarball}}",
    "typescript": "{{typescript}}"
  }
}
