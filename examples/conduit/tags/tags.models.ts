import { property, REQUIRED } from 'mortise/openapi';

export class TagsResponse {
  @property({ [REQUIRED]: true }, { array: String }) tags!: string[];
}
