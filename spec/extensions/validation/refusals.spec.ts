import { fullFormats } from 'ajv-formats/dist/formats.js';
import { expect } from 'chai';
import { getParams } from 'mortise/openapi';
import { z } from 'zod';
import { judgeOf, ref } from './components.js';
import { bodyOf, faultsOf, serveOne } from './support.js';

const detailOf = async (answer: Promise<Response>) => (await (await answer).json()).detail;

describe('a refusal says what would pass', () => {
  it('for a boolean', async () => {
    const parameters = [{ type: 'boolean' }, z.boolean()].map((schema, index) => ({
      in: 'query',
      name: `b${index}`,
      schema,
    }));
    const { fetch } = await serveOne({ parameters });
    expect(await faultsOf(fetch('/?b0=True&b1=True', { method: 'POST' }))).to.deep.equal([
      'query /b0 must be boolean (true, false, 1, 0, on or off, in lower case)',
      'query /b1 Invalid input: expected boolean, received string (true, false, 1, 0, on or off, in lower case)',
    ]);
    expect(await (await judgeOf({ type: 'boolean' }))(1)).to.deep.equal([
      'must be boolean (true or false, in lower case)',
    ]);
  });

  it("for parameters that are a Zod model's keys", async () => {
    const Filter = z.object({ done: z.boolean(), since: z.iso.datetime() });
    const { fetch } = await serveOne({ parameters: getParams('query', true, Filter, 'done', 'since') });
    expect(await faultsOf(fetch('/?done=True&since=1999-01-01T10:00:00', { method: 'POST' }))).to.deep.equal([
      'query /done Invalid input: expected boolean, received string (true, false, 1, 0, on or off, in lower case)',
      'query /since Invalid ISO datetime, such as 2024-05-17T09:30:00Z',
    ]);
  });

  it('for a time zone whose plus was not escaped', async () => {
    const { fetch } = await serveOne({ parameters: [{ in: 'query', name: 'at', schema: { format: 'date-time' } }] });
    const detailFor = (at: string) => detailOf(fetch(`/?at=${at}`, { method: 'POST' }));
    expect(await detailFor('1999-01-01T10:00:00+01:00')).to.match(/write it as %2B\.$/);
    expect(await detailFor('1999-01-01T10:00:00')).not.to.include('%2B');
  });

  it('for a date-time with no zone', async () => {
    const [fault] = await (await judgeOf({ format: 'date-time' }))('1999-01-01T10:00:00');
    expect(fault)
      .to.match(/^must match format "date-time", with seconds and a time zone/)
      .and.not.include('1999');
  });

  it('for every format of text, by an example that does pass', async () => {
    const names = Object.keys(fullFormats).filter((name) => !/^(int\d+|float|double|password|binary)$/.test(name));
    const { post } = await serveOne(
      bodyOf({ properties: Object.fromEntries(names.map((format) => [format, { format }])) }),
    );
    for (const name of names) {
      const detail = await detailOf(post({ [name]: '( {' }));
      const examples = /must match format .*such as (.*)\.$/.exec(detail)[1].split(' or ');
      for (const example of examples) expect((await post({ [name]: example })).status, detail).to.equal(200);
    }
  });

  it('for a number and a pattern, in the detail alone', async () => {
    const properties = { n: { type: 'integer' }, p: { pattern: '^\\d+$', examples: ['no', '12'] } };
    const { post } = await serveOne(bodyOf({ properties }));
    expect(await detailOf(post({ n: 1.5 }))).to.equal(
      'Invalid body at /n: must be integer, with no fraction, such as 42.',
    );
    expect(await detailOf(post({ p: 'x' }))).to.equal('Invalid body at /p: must match pattern "^\\d+$", such as "12".');
    expect(await faultsOf(post({ n: 1.5, p: 'x' }))).to.deep.equal([
      'body /n must be integer',
      'body /p must match pattern "^\\d+$"',
    ]);
  });

  it('for a union', async () => {
    const branches = [
      ref('Cat'),
      { type: 'string', format: 'uuid' },
      { const: 0 },
      { required: ['a'], type: 'object' },
    ];
    const judge = await judgeOf({ oneOf: branches }, { Cat: { type: 'object' } });
    const demand = 'must match exactly one schema in oneOf (Cat, uuid, 0 or object with a)';
    expect(await judge(true)).to.include(demand);
    expect(await judge({ a: 1 })).to.include(`${demand}, but matches several`);
  });

  it('for an integer that a number cannot hold', async () => {
    const judge = await judgeOf({ properties: { id: { type: 'integer' }, size: { type: 'number' } } });
    expect(await judge({ id: 2 ** 53 - 1, size: 1e30 })).to.have.property('body');
    for (const id of [2 ** 53, -(2 ** 53), 1e30]) {
      expect((await judge({ id }))[0]).to.match(/^\/id .*-9007199254740991 to 9007199254740991/);
    }
  });
});
