import { type Class, InjectionToken } from 'mortise';

let owner: Class;

/** Names the module that an error tells the user to import. Importing it here would make a cycle of files. */
export function ownBodyToken(module: Class): void {
  owner = module;
}

/**
 * The request's parsed body: a JSON value, a form's fields and files, a string, a `Buffer`, or `undefined` if empty.
 *
 * @example create(\@inject(HTTP_BODY) post: AnyObj) { … }
 */
export const HTTP_BODY = new InjectionToken<unknown>('HTTP_BODY', { owner: () => owner });
