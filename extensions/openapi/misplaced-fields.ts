import type { OperationObject } from 'openapi3-ts/oas31';
import { isObject } from './json.js';
import type { Reporter } from './schemas.js';

/** Removes and reports what a helper gave, where it was spread or passed one level too high in a converted operation. */
export function removeMisplacedFields(operation: OperationObject, where: string, reporter: Reporter): void {
  const responses: unknown[] = Object.values(operation.responses ?? {});
  for (const part of [operation, operation.requestBody, ...responses].filter(isObject)) {
    for (const key of Object.keys(part)) {
      const isContent = /^(?!x-)[\w*.+-]+\/./.test(key);
      if (!isContent && !(part === operation && /^\d+$/.test(key))) continue;
      delete part[key];
      const problem = isContent
        ? `the media type '${key}' outside a \`content\`, so it is ignored. Write \`content: getContent(…)\` in the ` +
          'request body or the response'
        : 'a list spread into its operation, so it is ignored. Write `parameters: getParams(…)`';
      reporter.warn('MISPLACED_OPERATION_FIELD', `${where} has ${problem}.`);
    }
  }
}
