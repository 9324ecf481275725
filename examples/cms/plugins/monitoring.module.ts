import { type Extension, type ExtensionContext, injectable } from 'mortise';
import { controller, restModule, route, ROUTER, ROUTES } from 'mortise/rest';
import { html } from '../site/html.js';
import { page } from '../site/page.js';

/** A provider, so the figures outlast other plug-ins' changes and go when this module does. */
class Timings {
  readonly byRoute = new Map<string, { requests: number; totalMs: number }>();

  record(name: string, ms: number): void {
    const { requests, totalMs } = this.byRoute.get(name) ?? { requests: 0, totalMs: 0 };
    this.byRoute.set(name, { requests: requests + 1, totalMs: totalMs + ms });
  }
}

/** It runs again for every change, so it also times routes that are added later. */
@injectable()
class TimingExtension implements Extension<void> {
  constructor(private readonly timings: Timings) {}

  init(ctx: ExtensionContext): void {
    for (const timed of ctx.results(ROUTES).flat()) {
      const name = `${timed.method} ${timed.path}`;
      timed.addStep({
        name: 'timing',
        run: (request, next) => {
          const startedAt = performance.now();
          request.onEnd(() => this.timings.record(name, performance.now() - startedAt));
          return next(request);
        },
      });
    }
  }
}

@controller()
class TimingsController {
  @route('GET', '')
  show(timings: Timings): Response {
    const rows = [...timings.byRoute].map(
      ([name, { requests, totalMs }]) =>
        html`<tr>
          <td>${name}</td>
          <td>${requests}</td>
          <td>${(totalMs / requests).toFixed(2)} ms</td>
        </tr>`,
    );
    return page(
      'Timings',
      html`<table>
        <tr>
          <th>Route</th>
          <th>Requests</th>
          <th>Mean</th>
        </tr>
        ${rows}
      </table>`,
    );
  }
}

@restModule({
  controllers: [TimingsController],
  providersPerMod: [Timings],
  extensions: [{ extension: TimingExtension, after: [ROUTES], before: [ROUTER] }],
})
export class MonitoringModule {}
