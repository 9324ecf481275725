import { Feature, InjectionToken } from 'mortise';

export const BODY_PARSING = new Feature('a parsed body', { owner: 'BodyModule', isRequired: true });

/**
 * The request's parsed body: a JSON value, a form's fields and files, a string, a `Buffer`, or `undefined` if empty.
 *
 * @example create(\@inject(HTTP_BODY) post: AnyObj) { … }
 */
export const HTTP_BODY = new InjectionToken<unknown>('HTTP_BODY', { feature: BODY_PARSING });
