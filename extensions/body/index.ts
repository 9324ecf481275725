export { BodyModule, HTTP_BODY } from './body.module.js';
export { BODY, SKIP_BODY_PARSING, skipBodyParsing } from './body.extension.js';
