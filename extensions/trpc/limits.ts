import { HttpError, type HttpLimits, type RequestContext, Status } from 'mortise/http';

const JSON_TYPE = /^\s*application\/json/i;

/** Holds a request to the limits that the body step would, and gives its body for tRPC to parse. */
export async function readWithinLimits(request: RequestContext): Promise<Buffer | undefined> {
  const { headers, limits } = request;
  for (const input of [request.queryParams.input ?? []].flat()) assertShallow(String(input), limits);
  if (request.method !== 'POST') return undefined;
  if ((headers['content-encoding'] ?? 'identity').toLowerCase() !== 'identity') {
    throw new HttpError(Status.UNSUPPORTED_MEDIA_TYPE, 'Send the body without a Content-Encoding.');
  }
  const body = await request.rawBody();
  if (JSON_TYPE.test(headers['content-type'] ?? '')) assertShallow(body.toString('latin1'), limits);
  return body;
}

export function assertFormWithinLimits(input: unknown, limits: HttpLimits): unknown {
  if (!(input instanceof FormData)) return input;
  const values = [...input.values()];
  const files = values.filter((value) => typeof value !== 'string');
  const bytes = files.reduce((sum, { size }) => sum + size, 0);
  if (values.length - files.length > limits.formKeys) throw HttpError.overLimit('formKeys', limits);
  if (files.length > limits.uploadFiles) throw HttpError.overLimit('uploadFiles', limits);
  if (bytes > limits.uploadBytes) throw HttpError.overLimit('uploadBytes', limits);
  return input;
}

function assertShallow(json: string, limits: HttpLimits): void {
  let depth = 0;
  let isInString = false;
  for (let index = 0; index < json.length; index++) {
    const character = json[index];
    if (character === '\\') index++;
    else if (character === '"') isInString = !isInString;
    else if (isInString) continue;
    else if (character === '[' || character === '{') depth++;
    else if (character === ']' || character === '}') depth--;
    if (depth > limits.jsonDepth) throw HttpError.overLimit('jsonDepth', limits);
  }
}
