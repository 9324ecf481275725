import { forwardRef } from 'mortise';
import { getContent, getParams, oasModel, OasOperationObject, oasRoute, Parameters, property } from 'mortise/openapi';
import { z } from 'zod';

const Page = z.object({ limit: z.number().default(20), tag: z.string().optional() });
const Renamed = Page.transform(({ limit }) => ({ size: limit }));

getParams('query', false, Page, 'limit', 'tag');
getParams('query', false, Renamed, 'limit');
new Parameters().required('query', Page, 'limit').optional('query', Page, 'tag');
// @ts-expect-error -- not a key of Page
getParams('query', false, Page, 'limt');
// @ts-expect-error -- a key of the output, which no client sends
getParams('query', false, Renamed, 'size');
// @ts-expect-error -- not a key of Page
new Parameters().optional('query', Page, 'limt');
// @ts-expect-error -- not a key of Page
new OasOperationObject().setOptionalParams('query', Page, 'limt');

oasRoute('GET', '', new OasOperationObject().setOptionalParams('query', Page, 'limit'));
oasRoute('GET', '', { parameters: [...new Parameters().optional('query', Page, 'tag')] });
oasRoute('GET', '', { parameters: [{ name: 'id', in: 'query', schema: z.uuid() }] });
oasRoute('POST', '', { requestBody: { content: { 'application/json': { schema: { properties: { page: Page } } } } } });
// @ts-expect-error -- not a place for a parameter
oasRoute('GET', '', { parameters: [{ name: 'id', in: 'body', schema: z.uuid() }] });
// @ts-expect-error -- not a field of an operation
oasRoute('GET', '', { sumary: '' });

class Cat {
  @property({ minimum: 0, exclusiveMinimum: true }) lives!: number;
}
const pet = { oneOf: [Cat, Page], discriminator: { propertyName: 'kind', mapping: { cat: forwardRef(() => Cat) } } };
property(pet);
oasModel(pet);
getContent({ mediaType: 'application/json', schema: pet });
// @ts-expect-error -- not a number
property({ maximum: '1' });
