import { expect } from 'chai';
import { MortiseError } from 'mortise';
import { ConsoleLogger, type InputLogLevel, type Logger, logSafely, type LogLevel, PinoLogger } from 'mortise/logger';
import { pino } from 'pino';
import sinon from 'sinon';

const INPUT: InputLogLevel[] = ['all', 'trace', 'debug', 'info', 'warn', 'error', 'fatal'];

/** Synchronous, so that the reporter's own output is never caught. */
function captureConsole(run: () => void) {
  const stubs = [sinon.stub(console, 'log'), sinon.stub(console, 'error')];
  try {
    run();
  } finally {
    sinon.restore();
  }
  const [out, err] = stubs.map((stub) => stub.args.map((args) => args.join(' ')));
  return { out: out!, err: err! };
}

function realPino(options = {}) {
  const entries: Record<string, unknown>[] = [];
  const instance = pino(
    { base: null, timestamp: false, ...options },
    { write: (line) => entries.push(JSON.parse(line)) },
  );
  return { entries, instance, logger: new PinoLogger(instance) };
}

describe('ConsoleLogger', () => {
  it('writes a message when it is no more detailed than the output level', () => {
    const logger = new ConsoleLogger();
    expect(logger.getLevel()).to.equal('info');
    for (const [index, level] of [...INPUT, 'off' as const].entries()) {
      logger.setLevel(level);
      const { out, err } = captureConsole(() => INPUT.forEach((input) => logger.log(input, input)));
      expect([...out, ...err].map((line) => line.split(' ').at(-1))).to.eql(INPUT.slice(index));
      expect(logger.getLevel()).to.equal(level);
    }
  });

  it('writes the time, the level and every argument, to stderr from warn up', () => {
    const { out, err } = captureConsole(() => {
      new ConsoleLogger().log('info', '100%s', { id: 7 });
      new ConsoleLogger().log('warn', 'one\nforged\r');
    });
    expect(out[0]).to.match(/^\d{4}-[\d-]+T[\d:.]+Z INFO {2}100%s \{ id: 7 \}$/);
    expect(err[0]).to.match(/Z WARN {2}one\n {2}forged\\u000d$/);
  });
});

describe('PinoLogger', () => {
  it("keeps to the eight levels on top of pino's", () => {
    const { entries, logger } = realPino();
    for (const [index, level] of [...INPUT, 'off' as const].entries()) {
      logger.setLevel(level);
      for (const input of INPUT) logger.log(input, input);
      expect(entries.splice(0).map((entry) => entry.msg)).to.eql(INPUT.slice(index));
      expect(logger.getLevel()).to.equal(level);
    }
  });

  it('follows a level that is set on pino itself', () => {
    const { instance, logger } = realPino();
    instance.level = 'error';
    expect(logger.getLevel()).to.equal('error');
  });

  it('makes fields of a leading object or error, and drops no other argument', () => {
    const { entries, logger } = realPino();
    logger.log('info', { orderId: 7 }, 'shipped');
    logger.log('warn', '100%s', { late: true });
    logger.log('error', new Error('boom'));
    expect(entries.slice(0, 2)).to.eql([
      { level: 30, orderId: 7, msg: 'shipped' },
      { level: 40, late: true, msg: '100%s' },
    ]);
    expect(entries[2]).to.nested.include({ msg: 'boom', 'err.type': 'Error' });
  });

  const password = 'hunter2';
  class Account {
    password = password;
  }
  const hidden = '[Redacted]';
  const circular: Record<string, unknown> = {};
  circular.self = circular;
  const revoked = Proxy.revocable({}, {});
  revoked.revoke();

  for (const [name, [args, expected]] of Object.entries({
    'an object after the message': [['Signed in', { password }], { password: hidden, msg: 'Signed in' }],
    'objects anywhere': [[{ a: 1 }, 'x', { password }, 2, null], { a: 1, password: hidden, msg: 'x 2 null' }],
    'objects alone': [[{ a: 1 }, { password }], { a: 1, password: hidden }],
    'a key that comes twice': [['x', { password }, { password }], { password: hidden, msg: 'x' }],
    'an instance': [['x', new Account()], { password: hidden, msg: 'x' }],
    'a Map': [['x', new Map([['password', password]])], { password: hidden, msg: 'x' }],
    Headers: [['x', new Headers({ password })], { password: hidden, msg: 'x' }],
    'a list': [['x', [{ password }], new Set([1])], { args: [[{ password: hidden }], [1]], msg: 'x' }],
    'what toJSON gives': [['x', { secret: 1, toJSON: () => ({ password }) }], { password: hidden, msg: 'x' }],
    'a Map in a field': [['x', { user: new Map([['password', password]]) }], { user: { password: hidden }, msg: 'x' }],
    'a date and bytes': [['x', new Date(0), Buffer.from('a')], { msg: 'x 1970-01-01T00:00:00.000Z <Buffer 61>' }],
    "pino's own keys": [['x', { level: 60, msg: 'y', time: 1 }], { _level: 60, _msg: 'y', _time: 1, msg: 'x' }],
    'a circle': [['x', { circular }], { circular: { self: '[Circular]' }, msg: 'x' }],
    'an object that cannot be read': [['x', revoked.proxy], { msg: 'x (a value that cannot be read)' }],
    'an instance that leads to others': [
      ['x', Object.assign(new Account(), { owner: new Account() })],
      { password: hidden, owner: '[Account]', msg: 'x' },
    ],
  })) {
    it(`writes ${name}, with nothing past redact`, () => {
      const { entries, logger } = realPino({ redact: ['password', 'user.password', 'args[*][*].password'] });
      logger.log('info', ...args);
      expect(entries).to.eql([{ level: 30, ...expected }]);
    });
  }

  it('keeps the stack of every error, and their properties out of the message', () => {
    const { entries, logger } = realPino({ redact: ['err.password'] });
    const [first, second] = ['first', 'second'].map((text) => Object.assign(new Error(text), { password }));
    logger.log('error', 'Failed', first, second, { reason: new Error('third') });
    logger.log('error', first, { orderId: 7 });
    expect(entries[0]).to.nested.include({ 'err.message': 'first', 'err.password': hidden });
    expect(entries[0].msg).to.match(/^Failed Error: second\n +at /);
    expect(entries[0].reason).to.match(/^Error: third\n +at /);
    expect(entries[1]).to.nested.include({ msg: 'first', orderId: 7, 'err.type': 'Error' });
    expect(JSON.stringify(entries)).not.to.include(password);
  });
});

describe('setLevel', () => {
  it('throws on an unknown level and keeps the one it had', () => {
    for (const logger of [new ConsoleLogger(), realPino().logger]) {
      for (const level of ['loud', 'constructor', undefined]) {
        expect(() => logger.setLevel(level as LogLevel)).to.throw(MortiseError, /^INVALID_LOG_LEVEL: .*trace, debug/);
      }
      expect(logger.getLevel()).to.equal('info');
    }
  });
});

describe('logSafely', () => {
  const loggerWith = (log: Logger['log']): Logger => ({ log, setLevel() {}, getLevel: () => 'info' });
  const textOf = (message: string, error?: unknown) => {
    const log = sinon.spy();
    logSafely(loggerWith(log), 'error', message, error);
    expect(log.args).to.have.lengthOf(1);
    expect(log.args[0]).to.have.lengthOf(2);
    return log.args[0]![1] as string;
  };

  it('gives the logger one string with the stack and every cause', () => {
    const cause = new AggregateError([new RangeError('first'), 'second'], 'several');
    const text = textOf('It failed.', new Error('outer', { cause }));
    expect(text).to.match(/^It failed\.\n {2}Error: outer\n +at .*loggers\.spec/);
    expect(text).to.match(/Caused by: AggregateError: several[^]*Includes: RangeError: first[^]*Includes: second/);
  });

  it('lets no text start a line of its own or drive the terminal', () => {
    expect(textOf('a\nINFO b\r\u001b[2J\u0085\u2028é')).to.equal('a\n  INFO b\\u000d\\u001b[2J\\u0085\\u2028é');
    expect(textOf('a', new Error('b\nINFO c'))).not.to.match(/\n\S/);
  });

  it('copes with whatever was thrown', () => {
    const circular = new Error('round');
    circular.cause = circular;
    const reworded = new Error('before');
    expect(reworded.stack).to.include('before');
    reworded.message = 'reworded';
    const unreadable = Object.defineProperty(new Error(), 'cause', { get: () => expect.fail() });
    const deep = Array.from({ length: 100 }).reduce((cause) => new Error('link', { cause }), undefined);

    expect(textOf('', circular)).to.include('Caused by: Error: round (see above)');
    expect(textOf('', reworded)).to.include('Error: reworded');
    expect(textOf('', unreadable)).to.include('cannot be read');
    expect(textOf('', deep)).to.include('further errors left out');
    expect(textOf('', { status: 7 })).to.include('{ status: 7 }');
    expect(textOf('', null)).to.include('null');
  });

  it("leaves an error's other properties out", () => {
    expect(textOf('', Object.assign(new Error('denied'), { password: 'hunter2' }))).not.to.include('hunter2');
  });

  it('writes warn and above to stderr when there is no logger', () => {
    const written = captureConsole(() => INPUT.forEach((level) => logSafely(undefined, level, 'text')));
    expect(written).to.eql({ out: [], err: ['WARN text', 'ERROR text', 'FATAL text'] });
  });

  it('writes to stderr, with the reason, when the logger throws or rejects', async () => {
    const stderr = sinon.stub(console, 'error');
    logSafely(loggerWith(sinon.stub().throws(new Error('disk full'))), 'error', 'first');
    logSafely(loggerWith(sinon.stub().rejects(new Error('no route'))), 'error', 'second');
    await new Promise(setImmediate);
    stderr.restore();
    expect(stderr.args[0]![0]).to.match(/^ERROR first\n.*disk full/);
    expect(stderr.args[1]![0]).to.match(/^ERROR second\n.*no route/);
  });
});
