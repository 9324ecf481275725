import { expect } from 'chai';
import fc from 'fast-check';
import { ExtensionGroup, forwardRef } from 'mortise';
import { rejectsWith } from '../../support/errors.js';
import { extension, feature, namesRun, settle, start } from './fixtures.js';

describe('the order of extensions', () => {
  const [A, B, C] = [extension('A'), extension('B'), extension('C')];
  const [ONE, TWO] = [new ExtensionGroup('one'), new ExtensionGroup('two')];

  it('runs an extension once, however often its module is imported', async () => {
    const shared = feature('Shared', { extensions: [A] });
    const app = await start({ imports: [shared, feature('Other', { imports: [shared] })], extensions: [A] });
    expect(namesRun(app)).to.eql(['A']);
  });

  it('keeps import order where nothing else decides', async () => {
    const app = await start({
      extensions: [A],
      imports: [feature('First', { extensions: [C] })],
      appends: [feature('Second', { extensions: [B] })],
    });
    expect(namesRun(app)).to.eql(['C', 'B', 'A']);
  });

  it('awaits each extension before it runs the next', async () => {
    const log: string[] = [];
    const slow = extension('Slow', () => settle().then(() => log.push('slow')));
    await start({ extensions: [slow, extension('Quick', () => log.push('quick'))] });
    expect(log).to.eql(['slow', 'quick']);
  });

  it("orders a whole group by one member's constraint", async () => {
    const app = await start({
      extensions: [
        { extension: A, group: ONE },
        { extension: B, group: ONE, after: [TWO] },
        { extension: C, group: TWO },
      ],
    });
    expect(namesRun(app)).to.eql(['C', 'A', 'B']);
  });

  it('orders through a group with no members', async () => {
    const app = await start({
      extensions: [
        { extension: A, after: [ONE] },
        { extension: B, before: [ONE] },
      ],
    });
    expect(namesRun(app)).to.eql(['B', 'A']);
  });

  it("gives members their group's own constraints", async () => {
    const early = new ExtensionGroup('early', { before: [ONE] });
    const app = await start({
      extensions: [
        { extension: A, group: ONE },
        { extension: B, group: early },
      ],
    });
    expect(namesRun(app)).to.eql(['B', 'A']);
  });

  it('lets a class be listed both plainly and in a group, in either order', async () => {
    const grouped = { extension: A, group: ONE };
    for (const extensions of [
      [A, grouped],
      [grouped, A],
    ]) {
      expect((await start({ extensions })).live.results(ONE)).to.have.lengthOf(1);
    }
  });

  it('follows forward references to classes and groups', async () => {
    const one = forwardRef(() => ONE);
    const app = await start({
      extensions: [{ extension: forwardRef(() => A), after: [one] }, { extension: B, group: one }, forwardRef(() => C)],
    });
    expect(namesRun(app)).to.eql(['B', 'A', 'C']);
  });

  it('prints a cycle, groups with no members included', async () => {
    const empty = new ExtensionGroup('empty', { after: [TWO], before: [ONE] });
    const extensions = [
      { extension: A, group: ONE, before: [TWO] },
      { extension: B, after: [empty] },
    ];
    await rejectsWith(start({ extensions }), 'EXTENSION_CYCLE', 'one -> two -> empty -> one');
    await rejectsWith(
      start({ extensions: [{ extension: A, group: ONE, after: [ONE] }] }),
      'EXTENSION_CYCLE',
      'one -> one',
    );
  });

  const mistakes: [string, unknown[], string, string][] = [
    ['an undefined class', [undefined], 'UNDEFINED_CLASS', 'import each other'],
    ['an undefined group', [{ extension: A, group: undefined }], 'UNDEFINED_CLASS', '`group` of A'],
    ['an undefined group in an order', [{ extension: A, after: [undefined] }], 'UNDEFINED_CLASS', '`after` of A'],
    ['what is not a class', [null], 'INVALID_EXTENSION', 'is not a class'],
    ['a class with no init', [class Idle {}], 'INVALID_EXTENSION', 'Idle in AppModule needs an `init(ctx)`'],
    ['an unknown key', [{ extension: A, groups: [ONE] }], 'INVALID_EXTENSION', '`groups`'],
    ['an order that is not an array', [{ extension: A, before: ONE }], 'INVALID_EXTENSION', 'not an array'],
    ['a class in place of a group', [{ extension: A, after: [B] }], 'INVALID_EXTENSION', 'ExtensionGroup'],
    ['two groups for one class', [ONE, TWO].map((group) => ({ extension: A, group })), 'INVALID_EXTENSION', "'two'"],
  ];
  for (const [mistake, extensions, code, text] of mistakes) {
    it(`refuses ${mistake}`, async () => {
      await rejectsWith(start({ extensions: extensions as never }), code, 'AppModule', text);
    });
  }

  it('runs any acyclic graph in a valid order, always taking the first listed of those that are free to go', async () => {
    const SIZE = 8;
    const index = fc.nat(SIZE - 1);
    const spelling = fc.constantFrom('before', 'after');
    // Edges point from a lower number to a higher, so there is no cycle. Groups that are not listed have no members.
    const graphs = fc.record({
      listed: fc.shuffledSubarray([...Array(SIZE).keys()]),
      edges: fc
        .array(fc.tuple(index, index, spelling), { maxLength: 16, size: 'max' })
        .map((all) =>
          all.filter(([a, b]) => a !== b).map(([a, b, as]) => ({ from: Math.min(a, b), to: Math.max(a, b), as })),
        ),
    });

    const property = fc.asyncProperty(graphs, async ({ listed, edges }) => {
      const orders = Array.from({ length: SIZE }, () => ({
        before: [] as ExtensionGroup[],
        after: [] as ExtensionGroup[],
      }));
      const groups = orders.map((order, n) => new ExtensionGroup(`g${n}`, listed.includes(n) ? {} : order));
      // An empty group's own constraints count once something names it, as this last extension does.
      const last = { extension: extension('last'), after: groups };
      for (const { from, to, as } of edges)
        orders[as === 'before' ? from : to]![as].push(groups[as === 'before' ? to : from]!);
      const imports = listed.map((n) =>
        feature(`M${n}`, { extensions: [{ extension: extension(String(n)), group: groups[n]!, ...orders[n] }] }),
      );

      const leadsTo = (a: number, b: number): boolean =>
        edges.some(({ from, to }) => from === a && (to === b || leadsTo(to, b)));
      const [waiting, expected] = [new Set(listed), [] as string[]];
      while (waiting.size > 0) {
        const free = [...waiting].find((n) => ![...waiting].some((other) => leadsTo(other, n)))!;
        waiting.delete(free);
        expected.push(String(free));
      }
      expect(namesRun(await start({ imports, extensions: [last] }))).to.eql([...expected, 'last']);
    });
    await fc.assert(property, { seed: 20_260, numRuns: 400 });
  });
});
