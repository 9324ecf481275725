import type { Class } from 'mortise';

let jwtModule: Class;

/** Names the module that an error tells the user to import. Importing it beside the tokens would make a cycle. */
export function setOwner(module: Class): void {
  jwtModule = module;
}

export function owner(): Class {
  return jwtModule;
}
