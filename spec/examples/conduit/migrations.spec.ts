import { createHash } from 'node:crypto';
import { expect } from 'chai';

import { MIGRATIONS } from '../../../examples/conduit/database/migrations/index.js';

// Add a line for a new migration. Never change one: databases have already run what it stands for.
const RELEASED = ['03384b2d0fb20cbb7c5c3c41d762ed2aed7df3d50b83ac4900eeab250938d212'];

describe("Conduit's migrations", () => {
  it('are only ever added to', () => {
    const digests = MIGRATIONS.map((statements) => createHash('sha256').update(statements.join(';')).digest('hex'));
    expect(digests).to.eql(RELEASED);
  });
});
