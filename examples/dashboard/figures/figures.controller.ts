import { inject } from 'mortise';
import { controller, RequestContext, route } from 'mortise/rest';
import { LAST_EVENT_ID, type ServerEvent, sse } from 'mortise/sse';
import { Visitor } from '../auth/visitor.js';
import { Sampler } from './sampler.js';

@controller()
export class FiguresController {
  constructor(private readonly sampler: Sampler) {}

  @sse()
  @route('GET', '')
  async *follow(
    ctx: RequestContext,
    visitor: Visitor,
    @inject(LAST_EVENT_ID) lastId?: string,
  ): AsyncIterable<ServerEvent> {
    yield { retry: 1000 };
    for await (const sample of this.sampler.after(Number(lastId) || 0, ctx.signal)) {
      if (!(await visitor.isStillSignedIn())) return;
      yield { id: sample.at, event: 'sample', data: sample };
    }
  }
}
