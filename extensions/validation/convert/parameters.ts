import { unescape } from 'node:querystring';
import type { RequestContext } from 'mortise/http';
import type { ApiDescription } from 'mortise/openapi';
import type { ParameterLocation, ParameterObject } from 'openapi3-ts/oas31';
import type { Conversion } from './conversion.js';
import type { Fields } from './fields.js';
import { compileShape } from './shape-compiler.js';
import { compileField } from './styles.js';
import { setDefault } from './values.js';

interface Place {
  readonly style: string;
  splitCommas(ctx: RequestContext, text: string): string[];
}

const PLACES: Record<ParameterLocation, Place> = {
  path: {
    style: 'simple',
    splitCommas: (ctx, text) => splitAsWritten(text, ctx.rawPath.split('/')),
  },
  query: {
    style: 'form',
    splitCommas: (ctx, text) => splitAsWritten(text, escapedQueryValues(ctx)),
  },
  header: {
    style: 'simple',
    splitCommas: (_, text) => text.split(',').map((item) => item.trim()),
  },
  cookie: { style: 'form', splitCommas: (_, text) => text.split(',') },
};

/** A contract's client escapes only the commas within an item, so there `a%2Cb` is one item. */
const EXACT_PATH: Place = {
  style: 'simple',
  splitCommas(ctx, text) {
    const written = ctx.rawPath.split('/').find((segment) => unescape(segment) === text);
    return written === undefined ? text.split(',') : written.split(',').map((item) => unescape(item));
  },
};

/** OpenAPI describes these by other means, and ignores parameters that name them. */
const RESERVED_HEADERS = new Set(['accept', 'authorization', 'content-type']);
export const JSON_MEDIA_TYPE = /^[^;,]*[/+]json\s*(?:;|$)/i;

/** Converts one place's parameters in place. What cannot be converted stays text, for the validator to refuse. */
export type ParameterConverter = (fields: Fields, ctx: RequestContext, conversion: Conversion) => void;

/** `modelled` has the names of those whose Standard Schema gives their default. */
export function compileParameters(
  parameters: ParameterObject[],
  api: ApiDescription,
  modelled: readonly string[],
  isOfContract: boolean,
): ParameterConverter {
  const declared = new Set(parameters.map(keyOf));
  const converters = parameters
    .filter((parameter) => parameter.in !== 'header' || !RESERVED_HEADERS.has(keyOf(parameter)))
    .map((parameter) => compileParameter(parameter, declared, api, !modelled.includes(parameter.name), isOfContract));
  return (fields, ctx, conversion) => {
    for (const convert of converters) convert(fields, ctx, conversion);
  };
}

/** The context has headers by their names in lower case. */
export function keyOf(parameter: Pick<ParameterObject, 'name' | 'in'>): string {
  return parameter.in === 'header' ? parameter.name.toLowerCase() : parameter.name;
}

function compileParameter(
  parameter: ParameterObject,
  declared: ReadonlySet<string>,
  api: ApiDescription,
  setsDefault: boolean,
  isOfContract: boolean,
): ParameterConverter {
  const place = isOfContract && parameter.in === 'path' ? EXACT_PATH : PLACES[parameter.in];
  const name = keyOf(parameter);
  const isRequired = parameter.required ?? false;
  const [mediaType = '', media] = Object.entries(parameter.content ?? {})[0] ?? [];
  const shape = compileShape(parameter.schema ?? media?.schema, api);
  const style = JSON_MEDIA_TYPE.test(mediaType) ? 'json' : (parameter.style ?? place.style);
  const read = compileField({
    name,
    shape,
    style,
    explode: parameter.explode ?? style === 'form',
    declared,
    isRequired,
  });
  return (fields, ctx, conversion) => {
    read(fields, conversion, (text) => place.splitCommas(ctx, text));
    if (setsDefault && !isRequired) setDefault(fields, name, shape, conversion);
  };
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
