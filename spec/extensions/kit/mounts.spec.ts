import { expect } from 'chai';
import { Application, featureModule, forwardRef, rootModule } from 'mortise';
import { declarationsAlong, isMountedUnderItself, mountChain, unpackGuard, walkMounts } from 'mortise/kit';
import { running } from '../../support/hooks.js';

const tagged = (parent, edge) => (edge.params.tag ? { module: edge.module, parent, edge } : undefined);
const trail = (mount) => mountChain(mount).map(({ module }) => module.name);

async function mountsOf(imports) {
  @rootModule({ imports, tag: 'root', defines: { importKeys: ['tag'], moduleKeys: ['tag'] } })
  class Root {}
  const app = await Application.create(Root);
  running.add(app);
  return [...walkMounts({ module: app.live.root }, tagged)];
}

describe('mounts', () => {
  @featureModule({ tag: 'leaf' })
  class Leaf {}
  @featureModule({ tag: 'branch', imports: [{ module: Leaf, tag: 'inner entry' }] })
  class Branch {}

  it('walks each way down the edges that mount, level by level', async () => {
    const mounts = await mountsOf([{ module: Branch, tag: 'a' }, Leaf, { module: Branch, tag: 'b' }]);
    expect(mounts.map((mount) => trail(mount).join('/'))).to.eql([
      'Root',
      'Root/Branch',
      'Root/Branch',
      'Root/Branch/Leaf',
      'Root/Branch/Leaf',
    ]);
    expect(mounts.some(isMountedUnderItself)).to.equal(false);
  });

  it('lists the declarations that cover a mount, outermost first', async () => {
    const mounts = await mountsOf([{ module: Branch, tag: 'outer entry' }]);
    const tags = declarationsAlong(mounts.at(-1)).map(({ tag }) => tag);
    expect(tags).to.eql(['root', 'outer entry', 'branch', 'inner entry', 'leaf']);
  });

  it('gives a mount that is under itself, and goes no further', async () => {
    @featureModule({ imports: [{ module: forwardRef(() => Loop), tag: 'again' }] })
    class Loop {}
    const mounts = await mountsOf([{ module: Loop, tag: 'a' }]);
    expect(mounts.map(isMountedUnderItself)).to.eql([false, false, true]);
  });
});

describe('unpackGuard', () => {
  it('tells a bare guard from one with no parameters, and keeps a list as one parameter', () => {
    class Guard {}
    expect(unpackGuard(Guard)).to.eql({ type: Guard, params: undefined });
    expect(unpackGuard([Guard])).to.eql({ type: Guard, params: [] });
    expect(unpackGuard([Guard, ['a'], 'b'])).to.eql({ type: Guard, params: [['a'], 'b'] });
  });
});
