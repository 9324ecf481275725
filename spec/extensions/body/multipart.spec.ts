import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { bytes, MULTIPART, multipart, postInChunks, startParser } from './support.js';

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

  const field = 'Content-Disposition: form-data; name=a';
  for (const [form, body, expected = { a: '1' }] of [
    [
      'padding after each boundary',
      `--b \t\r\n${field}\r\n\r\n1\r\n--b \r\n${field}\r\n\r\n2\r\n--b-- \r\n`,
      { a: ['1', '2'] },
    ],
    ['a part that ends with its headers', `--b\r\n${field}\r\n\r\n--b\r\n${field}\r\n\r\n--b--`, { a: ['', ''] }],
    ['a preamble and an epilogue', `Not --b.\r\n\r\n--b\r\n${field}\r\n\r\n1\r\n--b--\r\nThe end.`],
    ['an epilogue that holds the boundary', `--b\r\n${field}\r\n\r\n1\r\n--b--\r\n--b\r\n${field}\r\n\r\n2\r\n--b--`],
    ['folded headers', '--b\r\ncontent-disposition :\r\n form-data;\r\n\tname="a"\r\n\r\n1\r\n--b--'],
    [
      'a comment on the charset',
      `--b\r\n${field}\r\nContent-Type: text/plain; charset=us-ascii (Plain (text))\r\n\r\n1\r\n--b--`,
    ],
    ['a comment on the encoding', `--b\r\n${field}\r\nContent-Transfer-Encoding: 8bit (as is)\r\n\r\n1\r\n--b--`],
    ['a byte-order mark', `\xef\xbb\xbf--b\r\n${field}\r\n\r\n1\r\n--b--`],
    [
      'text after a quoted name',
      '--b\r\nContent-Disposition: form-data; name="a\\"b" x\r\n\r\n1\r\n--b--',
      { 'a"b': '1' },
    ],
    ['no parts, as from an empty FormData', '--b--\r\n', {}],
    ['one blank part, as from an empty form of .NET', '--b\r\n\r\n--b--\r\n', {}],
  ] as [string, string, object?][]) {
    it(`reads a body with ${form}, wherever it is cut`, async () => {
      const { app, parse, received } = await startParser();
      expect({ ...(await parse(bytes(body), MULTIPART)) }).to.eql(expected);
      for (const size of [1, 2, 3, 5, 7]) {
        const response = await postInChunks(app, bytes(body), size);
        expect(response.status, await response.text()).to.equal(204);
        expect({ ...received() }).to.eql(expected);
      }
    });
  }

  it('refuses a body whose first part would pass for a preamble, wherever it is cut', async () => {
    const { app, refusal } = await startParser();
    const part = `--b\r\n${field}\r\n\r\n1\r\n`;
    const body = bytes(` ${part}${part}--b--`);
    for (const problem of [await refusal(body, MULTIPART), await (await postInChunks(app, body, 1)).json()]) {
      expect(problem).to.include({ status: 400 }).and.have.property('detail').that.includes('before its first part');
    }
  });

  it('takes every character that a boundary may have', async () => {
    const { parse } = await startParser();
    const boundary = "--'()+_,-./:=? 9".padEnd(70, '-');
    const body = `--${boundary}\r\n${field}\r\n\r\n1\r\n--${boundary}--`;
    expect((await parse(body, `multipart/form-data; boundary="${boundary}"`)).a).to.equal('1');
  });

  it('tells an escaped quote from a name that ends in the byte of a backslash', async () => {
    const { parse } = await startParser();
    const body = multipart(['name="\x95\\"; filename="(1) \x83\\"', 'x'], ['name="a\\"; b" (quoted)', '1']);
    const form = await parse(body, `${MULTIPART}; charset=Shift_JIS`);
    expect(form).to.have.keys('表', 'a"; b');
    expect(form['表'].name).to.equal('(1) ソ');
  });

  it('refuses what it cannot read whole', async () => {
    const { refusal } = await startParser();
    for (const [cause, body, type = MULTIPART] of [
      ['The field "a" is not valid utf-8', multipart(['name=a', '\xe9'])],
      ['filename of a part is not valid utf-8', multipart(['name=a; filename="\xe9"', 'x'])],
      ['no name', multipart(['filename=a', 'x'])],
      ['no name', bytes('--b\r\n\r\nlost\r\n--b--')],
      ['closing boundary', multipart(['name=a; filename=a', 'xyz']).subarray(0, -10)],
      ['do not end', bytes('--b\r\nContent-Disposition: form-data; name=a\r\n--b--')],
      ['no line begins with the boundary', bytes('--other\r\n')],
      ['must end with CR LF', bytes(`--b\n${field}\n\n1\n--b--\n`)],
      ['begins with the boundary and goes on', multipart(['name=a', '1\r\n--beyond\r\n\r\n2'])],
      ['is not a header', multipart(['name=a\r\nthe value, with no blank line before it', ''])],
      ['are over 81920 bytes', multipart([`name=${'a'.repeat(90_000)}`, ''])],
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
