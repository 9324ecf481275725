import { expect } from 'chai';
import { featureModule, ModuleManager } from 'mortise';
import { InspectorModule } from 'mortise/inspector';
import { controller, restModule, route } from 'mortise/rest';
import { useBrowser } from '../support/browser.js';
import { start } from '../support/http.js';

function moduleNamed(name, metadata = {}) {
  const type = Object.defineProperty(class {}, 'name', { value: name });
  featureModule(metadata)(type);
  return type;
}

@controller()
class ShopController {
  @route('POST', 'orders')
  order() {}
}

@restModule({ controllers: [ShopController] })
class ShopModule {}

describe('the inspector in Chromium', () => {
  const visit = useBrowser();
  const open = async (imports, path = '/api/inspector') => {
    const { app, origin } = await start({ path: 'api', imports: [InspectorModule.withoutGuards(), ...imports] });
    const seen = await visit(origin + path);
    const node = (name) => seen.page.locator('.node', { hasText: name });
    await node('AppModule').waitFor();
    return { ...seen, app, node };
  };

  for (const path of ['/api/inspector', '/api/inspector/']) {
    it(`shows markup in a name as text, with local assets alone, at ${path}`, async () => {
      const { page, node, errors, foreignRequests } = await open([moduleNamed('<img src=x>')], path);
      await node('<img src=x>').click();
      expect(await page.locator('aside h2').textContent()).to.equal('<img src=x>');
      expect(await page.locator('main img').count()).to.equal(0);
      expect([...errors, ...foreignRequests]).to.eql([]);
    });
  }

  it('unfolds the framework, and lists routes, providers and groups', async () => {
    const { page, node, errors } = await open([{ module: ShopModule, path: 'shop' }]);
    expect(await node('RoutingModule').count()).to.equal(0);
    await page.getByLabel('Framework modules').check();
    await node('RoutingModule').waitFor();
    const rows = {
      Routes: /POST\/api\/shop\/orders.*ShopController\.order/,
      Providers: /HttpServer.*HttpModule/,
      Groups: /RouterExtension.*\d ms/,
    };
    for (const [name, hasText] of Object.entries(rows)) {
      await page.getByRole('link', { name }).click();
      await page.locator('tr', { hasText }).first().waitFor();
    }
    expect(errors).to.eql([]);
  });

  it('follows live changes, and says when the server has gone', async () => {
    const { app, page, node } = await open([]);
    await app.get(ModuleManager).add({ module: ShopModule, path: 'shop' });
    await node('ShopModule').click();
    await app.get(ModuleManager).rollback();
    await node('ShopModule').waitFor({ state: 'detached' });
    expect(await page.locator('aside h2').textContent()).to.equal('Overview');
    await app.close();
    await page.getByText('Not updating').waitFor();
  });

  it('draws 200 modules at a readable size, and narrows them by search and by neighbour', async () => {
    const modules = [];
    for (let index = 0; index < 200; index++) {
      const imports = index < 3 ? [] : [...new Set([modules[index % 3], modules[Math.floor(index / 4)]])];
      modules.push(moduleNamed(`Part${index}Module`, { imports }));
    }
    const { page, node, errors } = await open(modules);
    expect(await page.locator('.node').count()).to.equal(201);
    expect((await node('AppModule').boundingBox()).height).to.be.above(24);
    await page.getByLabel('Search').fill('part137');
    await node('Part5Module').waitFor({ state: 'detached' });
    await node('Part137Module').click();
    await page.getByLabel('Neighbours only').check();
    await node('Part34Module').waitFor();
    expect(await page.locator('.node .name').allTextContents()).to.have.members([
      'AppModule',
      'Part137Module',
      'Part34Module',
      'Part2Module',
    ]);
    expect(errors).to.eql([]);
  });
});
