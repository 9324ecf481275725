import { expect } from 'chai';
import { oasRoute, OpenapiModule, property, REQUIRED } from 'mortise/openapi';
import { controller, RequestContext, route } from 'mortise/rest';
import { ValidationModule } from 'mortise/validation';
import type { Locator, Page } from 'playwright-core';
import {
  arrayOf,
  binary,
  boolean,
  FORM,
  integer,
  MULTIPART,
  number,
  objectOf,
  string,
} from '../extensions/validation/forms-support.js';
import { useBrowser } from '../support/browser.js';
import { start } from '../support/http.js';

const formatted = (format: string) => ({ ...string, format });
const upload = (name: string, buffer: Buffer) => ({ name, mimeType: 'text/csv', buffer });
const CP1252 = Buffer.from('caf\xe9;\x80\r\n', 'latin1');

/** A value with its files as their names and bytes, for comparing. */
async function plain(value) {
  if (value instanceof File) return [value.name, Buffer.from(await value.arrayBuffer())];
  if (Array.isArray(value)) return Promise.all(value.map(plain));
  if (typeof value !== 'object' || value === null || Buffer.isBuffer(value)) return value;
  return Object.fromEntries(
    await Promise.all(Object.entries(value).map(async ([key, member]) => [key, await plain(member)])),
  );
}

describe('an HTML form in Chromium', () => {
  const visit = useBrowser();
  /** Each input's name, type and schema, what is typed into it, and what arrives if that is not the same. */
  const INPUTS = [
    ['name', 'text', string, ' Zoë, 1.10 & 100% '],
    ['search', 'search', { ...string, minLength: 1 }, 'a+b'],
    ['secret', 'password', formatted('password'), 'null'],
    ['phone', 'tel', { ...string, pattern: '^\\+?\\d+$' }, '+007'],
    ['email', 'email', formatted('email'), 'a@example.com'],
    ['site', 'url', formatted('uri'), 'https://example.com/?a=1&b'],
    ['qty', 'number', integer, '3', 3],
    ['price', 'number', number, '19.90', 19.9],
    ['page', 'number', { ...integer, default: 1 }, '2', 2],
    ['day', 'date', formatted('date'), '2024-02-29'],
    ['month', 'month', { ...string, pattern: '^\\d{4}-\\d\\d$' }, '2024-02'],
    ['week', 'week', { ...string, pattern: '^\\d{4}-W\\d\\d$' }, '2024-W09'],
    ['at', 'time', formatted('iso-time'), '10:30', '10:30:00'],
    ['when', 'datetime-local', formatted('iso-date-time'), '2024-02-29T10:30', '2024-02-29T10:30:00'],
  ] as const;
  const properties = {
    ...Object.fromEntries(INPUTS.map(([name, , schema]) => [name, schema])),
    ...{ id: integer, level: integer, colour: string, notes: string, gift: boolean, news: boolean, save: string },
    ...{ size: { enum: [1, 2] }, kind: { enum: ['a', 'b'] }, tags: arrayOf(string), days: arrayOf(integer) },
    items: arrayOf(objectOf({ sku: { ...string, minLength: 1 }, count: integer })),
  };
  const CONTROLS = `${INPUTS.map(([name, type]) => `<input name=${name} type=${type} step=any>`).join('')}
    <input type=hidden name=id value=7> <input type=range name=level> <input type=color name=colour>
    <textarea name=notes></textarea> <input type=checkbox name=gift>
    <input type=hidden name=news value=0> <input type=checkbox name=news value=1>
    <input type=radio name=size value=1> <input type=radio name=size value=2>
    <select name=kind><option value="">Choose<option>a<option>b</select>
    <select name=tags multiple><option>x,y<option>z</select>
    <input type=checkbox name=days[] value=1> <input type=checkbox name=days[] value=2>
    <input name=items[0][sku]> <input name=items[0][count]> <input name=items[1][sku]> <input name=items[1][count]>
    <button name=save value=draft>Save</button>`;
  const UNTOUCHED = { id: 7, level: 50, colour: '#000000', save: 'draft' };

  async function fill(page: Page) {
    for (const [name, , , text] of INPUTS) await page.fill(`[name=${name}]`, text);
    await page.fill('textarea', 'one\ntwo');
    for (const box of [
      '[name=gift]',
      '[name=news][value="1"]',
      '[name=size][value="2"]',
      '[name="days[]"][value="2"]',
    ]) {
      await page.check(box);
    }
    await page.selectOption('[name=kind]', 'b');
    await page.selectOption('[name=tags]', ['x,y', 'z']);
    await page.fill('[name="items[1][sku]"]', 'p');
    await page.fill('[name="items[1][count]"]', '2');
  }

  for (const [method, type] of [
    ['GET', FORM],
    ['POST', FORM],
    ['POST', MULTIPART],
  ]) {
    it(`gives the handler the values of every control, blank and filled, by ${method} as ${type}`, async () => {
      const hasFiles = type === MULTIPART;
      const files = hasFiles ? '<input type=file name=photo> <input type=file name=scans multiple>' : '';
      const schema = objectOf({ ...properties, photo: binary, scans: arrayOf(binary) });
      const parameters = Object.entries(properties).map(([name, schema]) => ({ in: 'query', name, schema }));
      let seen;
      @controller()
      class Orders {
        @route('GET')
        form({ res }: RequestContext) {
          res.setHeader('content-type', 'text/html; charset=utf-8');
          res.send(`<!doctype html><form action=orders method=${method} enctype=${type}>${files}${CONTROLS}</form>`);
        }

        @oasRoute('GET', 'orders', { parameters })
        @oasRoute('POST', 'orders', { requestBody: { content: { [type]: { schema } } } })
        take(ctx: RequestContext) {
          seen = ctx.body ?? ctx.queryParams;
          return 'Taken';
        }
      }
      const { origin } = await start({ imports: [ValidationModule], controllers: [Orders] });
      const { page } = await visit(origin);
      const submit = async () => {
        await page.click('button');
        await page.waitForURL(/orders/);
        expect(await page.innerText('body')).to.equal('Taken');
        return plain(seen);
      };

      expect(await submit()).to.eql({ ...UNTOUCHED, name: '', secret: '', notes: '', page: 1, news: false });

      await page.goto(origin);
      await fill(page);
      if (hasFiles)
        for (const name of ['photo', 'scans']) await page.setInputFiles(`[name=${name}]`, upload('é.csv', CP1252));
      expect(await submit()).to.eql({
        ...UNTOUCHED,
        ...Object.fromEntries(INPUTS.map(([name, , , text, value = text]) => [name, value])),
        ...{ notes: 'one\r\ntwo', gift: true, news: true, size: 2, kind: 'b', tags: ['x,y', 'z'], days: [2] },
        items: [{ sku: 'p', count: 2 }],
        ...(hasFiles && { photo: ['é.csv', CP1252], scans: [['é.csv', CP1252]] }),
      });
    });
  }
});

describe("Swagger UI's Try it out, in Chromium", () => {
  const visit = useBrowser();

  class Part {
    @property({ [REQUIRED]: true }) id: bigint;
  }

  class Entry {
    @property({ [REQUIRED]: true }) version: string;
    @property() id: bigint;
    @property() count: number;
    @property() isDone: boolean;
    @property({}, { array: String }) tags: string[];
    @property({}, { array: Number }) sizes: number[];
    @property() part: Part;
    @property({}, { array: Part }) parts: Part[];
  }

  class Upload extends Entry {
    @property(binary) photo: File;
    @property(arrayOf(binary)) scans: File[];
  }

  /** Opens the one operation. `execute` sends it, and gives the body and the query that the handler got. */
  async function tryOut(operation) {
    let seen;
    @controller()
    class Entries {
      @oasRoute('POST', 'entries', operation)
      take(ctx: RequestContext) {
        seen = ctx.body ?? ctx.queryParams;
        return 'Taken';
      }
    }
    const { origin } = await start({ imports: [OpenapiModule, ValidationModule], controllers: [Entries] });
    const { page, errors } = await visit(`${origin}/openapi`);
    await page.click('.opblock-summary-control');
    await page.getByRole('button', { name: 'Try it out' }).click();
    const execute = async () => {
      // The inputs hand over what was typed only after a pause.
      await page.waitForTimeout(600);
      const [answer] = await Promise.all([page.waitForResponse(/entries/), page.click('button.execute')]);
      expect(await answer.text()).to.equal('Taken');
      expect(errors).to.eql([]);
      return plain(seen);
    };
    const row = (name: string) => page.locator(`tr[data-property-name="${name}"], tr[data-param-name="${name}"]`);
    return { page, execute, row };
  }

  const bodyOf = (type: string, media: object) => ({ requestBody: { content: { [type]: media } } });

  async function setItems(row: Locator, items: string[]) {
    const remove = row.locator('.json-schema-form-item-remove');
    while ((await remove.count()) > 0) await remove.first().click();
    for (const item of items) {
      await row.locator('.json-schema-form-item-add').click();
      await row.locator('.json-schema-form-item').last().locator('input, textarea').fill(item);
      await row.page().waitForTimeout(450);
    }
  }

  const json = { contentType: 'application/json' };
  for (const [type, schema, encoding] of [
    [FORM, Entry],
    [MULTIPART, Upload],
    [MULTIPART, Upload, { tags: json, sizes: json, part: json, parts: json }],
  ] as const) {
    it(`sends ${type}${encoding ? ' with JSON parts' : ''} as it was typed, and leaves out what is blank`, async () => {
      const { execute, row } = await tryOut(bodyOf(type, { schema, encoding }));
      await row('version').locator('input[type=text]').fill('1.10');
      await row('id').locator('input[type=text]').fill('9007199254740993');
      await row('count').locator('input[type=text]').fill('');
      await row('isDone').locator('select').selectOption('false');
      await row('part').locator('textarea').fill('{"id": 9007199254740995}');
      await setItems(row('tags'), ['a,b', '7']);
      await setItems(row('sizes'), ['1', '2']);
      await setItems(row('parts'), ['{"id": 1}', '{"id": 2}']);
      const always = { version: '1.10', id: 9007199254740993n, isDone: false, part: { id: 9007199254740995n } };
      expect(await execute()).to.eql({ ...always, tags: ['a,b', '7'], sizes: [1, 2], parts: [{ id: 1n }, { id: 2n }] });

      for (const name of ['tags', 'sizes', 'parts']) await setItems(row(name), []);
      if (type === FORM) return expect(await execute()).to.eql(always);
      await row('photo').locator('input[type=file]').setInputFiles(upload('a.csv', CP1252));
      await setItems(row('scans'), []);
      await row('scans').locator('.json-schema-form-item-add').click();
      await row('scans').locator('input[type=file]').setInputFiles(upload('b.csv', CP1252));
      expect(await execute()).to.eql({ ...always, photo: ['a.csv', CP1252], scans: [['b.csv', CP1252]] });
    });
  }

  it('sends JSON and text as they were typed', async () => {
    for (const [type, schema, text, value] of [
      ['application/json', Part, '{"id": 9007199254740993}', { id: 9007199254740993n }],
      ['text/plain', string, ' é 1.10', ' é 1.10'],
    ] as const) {
      const { page, execute } = await tryOut(bodyOf(type, { schema }));
      await page.fill('textarea.body-param__text', text);
      expect(await execute()).to.eql(value);
    }
  });

  for (const type of ['text/csv', 'application/octet-stream']) {
    it(`sends a file as a whole ${type} body`, async () => {
      const { page, execute } = await tryOut(bodyOf(type, { schema: binary }));
      await page.setInputFiles('input[type=file]', upload('a.csv', CP1252));
      expect(await execute()).to.eql(CP1252);
    });
  }

  it('sends parameters as they were typed', async () => {
    const parameters = Object.entries({ tags: arrayOf(string), version: string, page: { ...integer, default: 1 } });
    const { execute, row } = await tryOut({
      parameters: parameters.map(([name, schema]) => ({ in: 'query', name, schema })),
    });
    await row('version').locator('input').fill('1.10');
    await row('page').locator('input').fill('');
    await setItems(row('tags'), ['a,b', 'c']);
    expect(await execute()).to.eql({ tags: ['a,b', 'c'], version: '1.10', page: 1 });
  });
});
