import { expect } from 'chai';
import { Logger } from 'mortise/logger';
import { interval, ScheduleModule } from 'mortise/schedule';
import { reportOn } from '../../../extensions/cli/report.worker.js';
import { RecordingLogger, restRoot } from '../../support/http.js';

describe("the application behind the mortise command's reports", () => {
  for (const command of ['routes', 'openapi', 'inspect']) {
    it(`starts no job and no other live work for ${command}, and is closed`, async () => {
      const calls = [];
      class Billing {
        @interval(1)
        charge() {
          calls.push('job');
        }
        onDispose() {
          calls.push('disposed');
        }
      }
      class Consumer {
        async init(ctx) {
          ctx.onLive(() => calls.push('live'));
          // `openapi` adds a module, and a timer can fire while that change waits.
          await new Promise((resolve) => setTimeout(resolve, 5));
        }
      }
      const providersPerApp = [Billing, { token: Logger, useValue: new RecordingLogger() }];
      const root = restRoot({ imports: [ScheduleModule], providersPerApp, extensions: [Consumer] });
      await reportOn(root, { command, flags: {} });
      expect(calls).to.eql(['disposed']);
    });
  }
});
