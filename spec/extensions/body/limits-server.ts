// The program that spec/e2e/limits.spec.ts runs with a small heap.
import { Application, rootModule } from 'mortise';
import { controller, HttpServer, limits, RequestContext, RestModule, route } from 'mortise/rest';

@controller()
class Probe {
  @route('POST')
  echo(ctx: RequestContext) {
    return { body: ctx.body };
  }

  @route('GET', 'query')
  query(ctx: RequestContext) {
    return ctx.queryParams;
  }

  @route('GET', 'peak')
  peak() {
    return { bytes: process.resourceUsage().maxRSS * 1024 };
  }

  @limits({ requestTimeoutMs: 200 })
  @route('POST', 'impatient')
  impatient() {}

  @limits({ handlerTimeoutMs: 200 })
  @route('GET', 'stuck')
  stuck() {
    return new Promise(() => {});
  }
}

@rootModule({ imports: [RestModule], controllers: [Probe] })
class AppModule {}

const app = await Application.create(AppModule);
console.log(await app.get(HttpServer).listen({ port: 0 }));
