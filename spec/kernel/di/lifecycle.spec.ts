import { setImmediate as tick } from 'node:timers/promises';
import { expect } from 'chai';
import { injectable, InjectionToken } from 'mortise';
import { start, TEXT } from './support.js';

describe('the life of App and Mod providers', () => {
  let log: string[];
  beforeEach(() => (log = []));

  class Logged {
    async onInit() {
      await tick();
      log.push(`init ${this.constructor.name}`);
    }

    async onDispose() {
      await tick();
      log.push(`dispose ${this.constructor.name}`);
    }
  }
  class Pool extends Logged {}
  @injectable()
  class Users extends Logged {
    constructor(readonly pool: Pool) {
      super();
      log.push('new Users');
    }
  }

  it('creates them at start-up, awaiting onInit in dependency order and onDispose in reverse', async () => {
    const app = await start({ providersPerMod: [Users, Pool] });
    expect(log.splice(0)).to.deep.equal(['init Pool', 'new Users', 'init Users']);
    await app.close();
    expect(log).to.deep.equal(['dispose Users', 'dispose Pool']);
  });

  it("runs the hooks of a factory's product once, and never those of a value", async () => {
    const app = await start({
      providersPerApp: [
        { token: Pool, useFactory: () => Promise.resolve(new Pool()) },
        { token: TEXT, useFactory: (pool: Pool) => pool, deps: [Pool] },
        { token: new InjectionToken('alias'), useToken: Pool },
        { token: Logged, useValue: new Logged() },
      ],
    });
    await app.close();
    expect(log).to.deep.equal(['init Pool', 'dispose Pool']);
  });

  it('disposes what it had built when an onInit fails', async () => {
    const cause = new Error('no connection');
    class Broken extends Users {
      override onInit() {
        return Promise.reject(cause);
      }
    }
    expect(await start({ providersPerMod: [Broken, Pool] }).catch((error: unknown) => error)).to.equal(cause);
    expect(log).to.deep.equal(['init Pool', 'new Users', 'dispose Pool']);
  });
});
