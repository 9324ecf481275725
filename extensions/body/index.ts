export { BodyModule } from './body.module.js';
export { BODY, SKIP_BODY_PARSING, skipBodyParsing } from './body.extension.js';
export { HTTP_BODY } from './token.js';
