import { expect } from 'chai';
import { loadedBy } from '../support/loaded-modules.js';

for (const name of ['jwt', 'inspector']) {
  describe(`importing mortise/${name}`, () => {
    it('loads none of the OpenAPI code', async () => {
      const { files } = await loadedBy(`mortise/${name}`);
      expect(files).to.include(`extensions/${name}/index.ts`);
      expect(files.filter((file) => file.startsWith('extensions/openapi/'))).to.eql([]);
    });
  });
}
