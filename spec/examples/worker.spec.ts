import { expect } from 'chai';
import { Application } from 'mortise';
import { ConsoleLogger } from 'mortise/logger';
import sinon from 'sinon';
import { AppModule } from '../../examples/worker/app.module.js';
import { Outbox } from '../../examples/worker/outbox.js';
import { Child } from '../support/child-process.js';

describe('the worker example', () => {
  describe("on sinon's clock", () => {
    afterEach(() => sinon.restore());

    async function start(now) {
      const clock = sinon.useFakeTimers({
        now: new Date(now),
        toFake: ['setTimeout', 'clearTimeout', 'Date', 'performance'],
      });
      const log = sinon.stub(ConsoleLogger.prototype, 'log');
      const sent = () => log.args.flatMap(([, message]) => /^Sent: (.*)/.exec(message)?.[1] ?? []);
      return { clock, sent, app: await Application.create(AppModule) };
    }

    for (const [season, first, second] of [
      ['spring', '2027-03-27T08:00:00.000Z', '2027-03-28T07:00:00.000Z'],
      ['autumn', '2027-10-30T07:00:00.000Z', '2027-10-31T08:00:00.000Z'],
    ]) {
      it(`sends the digest at nine in Berlin on both sides of the ${season} change`, async () => {
        const { clock, sent, app } = await start(Date.parse(first) - 1_000);
        await clock.tickAsync('00:10');
        // Synchronous, since a day of deliveries is slow to await. The digest is queued in the minutes that follow.
        clock.tick(Date.parse(second) - Date.now() - 120_000);
        await clock.tickAsync('03:00');
        await app.close();
        expect(sent()).to.eql([`digest of ${first}`, `digest of ${second}`]);
      });
    }

    it('finishes the message in hand when it closes, and takes no other', async () => {
      const { clock, sent, app } = await start(0);
      const outbox = app.get(Outbox);
      outbox.add('one');
      outbox.add('two');
      await clock.tickAsync(5_100);
      await Promise.all([app.close(), clock.tickAsync(1_000)]);
      expect([sent(), outbox.take(), clock.countTimers()]).to.eql([['one'], 'two', 0]);
    });
  });

  it('ends cleanly on SIGINT and on SIGTERM', async () => {
    const args = ['--conditions=mortise-source', '--import=./spec/support/register-typescript.js'];
    const stopWith = async (signal) => {
      const worker = new Child(process.execPath, [...args, 'examples/worker/main.ts']);
      await worker.waitFor(/The worker is running/);
      const { code, stdout } = await worker.stop(signal);
      expect(code).to.equal(0);
      expect(stdout).to.include(`Got ${signal}`).and.include('The worker has stopped.');
    };
    await Promise.all(['SIGINT', 'SIGTERM'].map(stopWith));
  });
});
