import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { bytes, MULTIPART, multipart, startParser } from './support.js';

describe('multipart bodies', () => {
  it('gives files beside the text fields, and an array for a repeated name', async () => {
    const { parse } = await startParser();
    const form = new FormData();
    form.append('größe', 'süß');
    form.append('__proto__', '');
    form.append('photos', new File([Buffer.alloc(2 ** 21, 0xff)], '写真 "1".png', { type: 'image/png' }));
    form.append('photos', new File([], 'empty.txt'));
    const body = await parse(form);
    expect(Object.keys(body)).to.eql(['größe', '__proto__', 'photos']);
    expect(body.größe).to.equal('süß');
    expect(body.photos[0]).to.be.instanceOf(File).and.include({ name: '写真 "1".png', type: 'image/png' });
    expect(Buffer.alloc(2 ** 21, 0xff).equals(Buffer.from(await body.photos[0].arrayBuffer()))).to.equal(true);
    expect(body.photos[1]).to.include({ name: 'empty.txt', size: 0 });
  });

  it("leaves out a browser's empty file input, and does not count it as a file", async () => {
    const { parse } = await startParser({ uploadFiles: 0 });
    const empty = 'name="f"; filename=""\r\nContent-Type: application/octet-stream';
    expect(await parse(multipart([empty, ''], ['name=a', '1']), MULTIPART)).to.have.keys('a');
  });

  it('decodes file names, and drops their folders', async () => {
    const { parse } = await startParser();
    const names = [`filename="?"; filename*=UTF-8''%E2%82%AC.txt`, 'filename="C:\\a\\b.txt"', 'filename="../c"'];
    const { f } = await parse(multipart(...names.map((name): [string, string] => [`name=f; ${name}`, 'x'])), MULTIPART);
    expect(f.map((file) => file.name)).to.eql(['€.txt', 'b.txt', 'c']);
  });

  it("decodes a field in its own charset or the form's, compressed or not", async () => {
    const { parse } = await startParser();
    const body = multipart(
      ['name=a\r\nContent-Type: text/plain; charset=koi8-r', '\xd1'],
      ['name=b', '\x80'],
      ['name=_charset_', 'windows-1252'],
    );
    expect({ ...(await parse(body, MULTIPART)) }).to.include({ a: 'я', b: '€' });
    expect({ ...(await parse(gzipSync(body), MULTIPART, 'gzip')) }).to.include({ a: 'я', b: '€' });
  });

  it('refuses what it cannot read whole', async () => {
    const { refusal } = await startParser();
    for (const [cause, body, type = MULTIPART] of [
      ['The field "a" is not valid utf-8', multipart(['name=a', '\xe9'])],
      ['filename of a part is not valid utf-8', multipart(['name=a; filename="\xe9"', 'x'])],
      ['no name', multipart(['filename=a', 'x'])],
      ['closing boundary', multipart(['name=a; filename=a', 'xyz']).subarray(0, -10)],
      ['do not end', bytes('--b\r\nContent-Disposition: form-data; name=a\r\n--b--')],
      ['no usable boundary', multipart(['name=a', 'x']), 'multipart/form-data'],
      ['Content-Transfer-Encoding', multipart(['name=a\r\nContent-Transfer-Encoding: base64', 'eA=='])],
    ] as [string, Buffer, string?][]) {
      expect((await refusal(body, type)).detail).to.include(cause);
    }
  });

  it('holds files to the upload limits, and the rest to the body limits', async () => {
    const { parse, refusal } = await startParser({ bodyBytes: 300, uploadBytes: 1000, uploadFiles: 2, formKeys: 2 });
    const file = (size): [string, string] => ['name=f; filename=f', 'x'.repeat(size)];
    const field = (size): [string, string] => ['name=a', 'x'.repeat(size)];
    expect((await parse(multipart(file(500), file(500), field(1), field(1)), MULTIPART)).f).to.have.length(2);
    for (const [limit, body] of Object.entries({
      uploadBytes: multipart(file(500), file(501)),
      uploadFiles: multipart(file(1), file(1), ['name=f; filename=""', 'x']),
      formKeys: multipart(field(1), field(1), field(1)),
      bodyBytes: multipart(field(301)),
    })) {
      expect(await refusal(body, MULTIPART)).to.include({ status: 413, limit });
    }
  });
});
