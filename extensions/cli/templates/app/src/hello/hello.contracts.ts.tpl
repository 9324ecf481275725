import { contract } from 'mortise/contract';
import * as z from 'zod';

// The handler, the OpenAPI document and the client all read this. A browser page can import it too.
export const greet = contract({
  method: 'GET',
  path: 'hello/:name',
  summary: 'Greet someone',
  params: z.object({ name: z.string().max(40) }),
  responses: { 200: z.object({ greeting: z.string() }) },
});
