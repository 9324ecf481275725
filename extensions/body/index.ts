export { BodyModule } from './body.module.js';
export { BODY, SKIP_BODY_PARSING, skipBodyParsing } from './body.extension.js';
export { BODY_READING, type BodyReading } from './reading.js';
export { HTTP_BODY } from './token.js';
