import { oasRoute } from 'mortise/openapi';
import { controller } from 'mortise/rest';
import { operation } from '../api/operation.js';
import { TagsResponse } from './tags.models.js';
import { TagsService } from './tags.service.js';

@controller({ isSingleton: true })
export class TagsController {
  constructor(private readonly tags: TagsService) {}

  @oasRoute('GET', '', {
    operationId: 'GetTags',
    summary: 'List tags, most used first',
    ...operation().getResponse(TagsResponse),
  })
  async list(): Promise<TagsResponse> {
    return { tags: await this.tags.list() };
  }
}
