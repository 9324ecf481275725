import { getParams, OasOperationObject, oasRoute, Parameters, property } from 'mortise/openapi';

class Post {
  @property() id!: number;
  @property() title?: string;
}

getParams('path', true, Post, 'id', 'title');
getParams('query', false, 'any', 'name');
// @ts-expect-error -- not a key of Post
getParams('path', true, Post, 'id', 'titel');
// @ts-expect-error -- not a place for a parameter
getParams('body', true, Post, 'id');

new Parameters().required('path', Post, 'id').optional('query', Post, 'title');
// @ts-expect-error -- not a key of Post
new Parameters().required('path', Post, 'di');
// @ts-expect-error -- not a key of Post
new Parameters().optional('query', Post, 'titel');

const operation = new OasOperationObject().setRequiredParams('path', Post, 'id');
oasRoute('GET', ':id', { 'x-internal': true, ...operation.getOptionalParams('query', Post, 'title') });
// @ts-expect-error -- not a key of Post
operation.setRequiredParams('path', Post, 'di');
// @ts-expect-error -- not a key of Post
operation.getRequiredParams('path', Post, 'di');
// @ts-expect-error -- not a key of Post
operation.setOptionalParams('query', Post, 'titel');
// @ts-expect-error -- not a key of Post
operation.getOptionalParams('query', Post, 'titel');
