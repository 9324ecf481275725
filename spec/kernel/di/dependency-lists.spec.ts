import { expect } from 'chai';
import { Application, injectable, rootModule } from 'mortise';

describe('a dependency list', () => {
  it('is refused when it is too short', async () => {
    class Db {}
    @injectable(Db)
    class Orders {
      constructor(db: Db, other?: Db) {}
    }
    @rootModule({ providersPerApp: [Db, Orders] })
    class Root {}
    expect((await Application.create(Root).catch((error) => error)).code).to.equal('INVALID_DEPENDENCY_LIST');
  });
});
