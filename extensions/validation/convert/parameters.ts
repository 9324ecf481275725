import { unescape } from 'node:querystring';
import type { RequestContext } from 'mortise/http';
import type { ParameterLocation, ParameterObject } from 'openapi3-ts/oas31';
import type { Fields } from './fields.js';
import { compileShape, type Resolve } from './shape.js';
import { compileField } from './styles.js';
import { setDefault } from './values.js';

interface Place {
  readonly style: string;
  fieldsOf(ctx: RequestContext): Fields;
  splitCommas(ctx: RequestContext, text: string): string[];
}

const PLACES: Record<ParameterLocation, Place> = {
  path: {
    style: 'simple',
    fieldsOf: (ctx) => ctx.pathParams,
    splitCommas: (ctx, text) => splitAsWritten(text, ctx.rawPath.split('/')),
  },
  query: {
    style: 'form',
    fieldsOf: (ctx) => ctx.queryParams,
    splitCommas: (ctx, text) => splitAsWritten(text, escapedQueryValues(ctx)),
  },
  header: {
    style: 'simple',
    fieldsOf: (ctx) => ctx.headers,
    splitCommas: (_, text) => text.split(',').map((item) => item.trim()),
  },
  cookie: { style: 'form', fieldsOf: (ctx) => ctx.cookies, splitCommas: (_, text) => text.split(',') },
};

/** OpenAPI describes these by other means, and ignores parameters that name them. */
const RESERVED_HEADERS = new Set(['accept', 'authorization', 'content-type']);
export const JSON_MEDIA_TYPE = /^[^;,]*[/+]json\s*(?:;|$)/i;

/** Converts the declared parameters in place. What cannot be converted stays text, for the validator to refuse. */
export function compileParameters(parameters: ParameterObject[], resolve: Resolve): (ctx: RequestContext) => void {
  const converters = parameters
    .filter((parameter) => parameter.in !== 'header' || !RESERVED_HEADERS.has(keyOf(parameter)))
    .map((parameter) => {
      const neighbours = parameters.filter((other) => other.in === parameter.in);
      return compileParameter(parameter, new Set(neighbours.map(keyOf)), resolve);
    });
  return (ctx) => {
    for (const convert of converters) convert(ctx);
  };
}

function compileParameter(
  parameter: ParameterObject,
  declared: ReadonlySet<string>,
  resolve: Resolve,
): (ctx: RequestContext) => void {
  const place = PLACES[parameter.in];
  const name = keyOf(parameter);
  const [mediaType = '', media] = Object.entries(parameter.content ?? {})[0] ?? [];
  const shape = compileShape(parameter.schema ?? media?.schema, resolve);
  const style = JSON_MEDIA_TYPE.test(mediaType) ? 'json' : (parameter.style ?? place.style);
  const read = compileField({ name, shape, style, explode: parameter.explode ?? style === 'form', declared });
  return (ctx) => {
    const fields = place.fieldsOf(ctx);
    read(fields, (text) => place.splitCommas(ctx, text));
    if (!parameter.required) setDefault(fields, name, shape);
  };
}

function keyOf(parameter: ParameterObject): string {
  return parameter.in === 'header' ? parameter.name.toLowerCase() : parameter.name;
}

function escapedQueryValues({ url, rawPath }: RequestContext): string[] {
  const pairs = url.slice(rawPath.length + 1).split('&');
  return pairs.map((pair) => pair.slice(pair.indexOf('=') + 1).replaceAll('+', ' '));
}

/**
 * In `a%2Cb,c` the escaped comma is part of an item. But `URLSearchParams` and its like escape every comma, so in a
 * value with no bare one, the escaped ones separate.
 */
function splitAsWritten(text: string, escapedValues: string[]): string[] {
  const written = escapedValues.find((value) => value.includes(',') && unescape(value) === text);
  return written === undefined ? text.split(',') : written.split(',').map((item) => unescape(item));
}
