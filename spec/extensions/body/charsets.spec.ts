import { expect } from 'chai';
import { bytes, FORM, JSON_TYPE, MULTIPART, multipart, startParser } from './support.js';

describe('charsets', () => {
  for (const [label, hex, text] of [
    ['cp949', '8c63', '똠'],
    ['ks_c_5601-1987', 'b0a18141', '가갂'],
    ['big5-hkscs', '8740', '䏰'],
    ['big5', '8862', 'Ê\u0304'],
    ['gb2312', 'a2e39439fc36', '€😀'],
    ['shift_jis', '1a1c7ff941', '\x1a\x1c\x7f\ue69d'],
    ['euc-jp', 'c6fc8fb0a1', '日丂'],
    ['iso-2022-jp', '1b2442467c1b284241', '日A'],
    ['ibm866', '1a1c7fef', '\x1a\x1c\x7fя'],
    ['koi8-u', 'aebe', 'ўЎ'],
    ['windows-1255', 'ca', '\u05ba'],
    ['ISO_8859-16', 'aa', 'Ș'],
  ] as const) {
    it(`reads ${hex} in ${label} as the Encoding standard does`, async () => {
      const { parse } = await startParser();
      expect(await parse(Buffer.from(hex, 'hex'), `text/plain; charset=${label}`)).to.equal(text);
    });
  }

  for (const [label, hex] of [
    ['euc-kr', '80'],
    ['euc-kr', 'b0'],
    ['euc-jp', '81'],
    ['big5', 'ff'],
    ['gbk', 'ff'],
    ['windows-874', 'db'],
    ['windows-1253', 'aa'],
    ['iso-2022-jp', '1b284841'],
  ] as const) {
    it(`refuses ${hex} in ${label}`, async () => {
      const { refusal } = await startParser();
      const problem = await refusal(Buffer.from(hex, 'hex'), `text/plain; charset=${label}`);
      expect(problem.status).to.equal(400);
      expect(problem.detail).to.include(`not valid ${label}`);
    });
  }

  it('decodes alike wherever a charset can be named', async () => {
    const { parse } = await startParser();
    expect(await parse(bytes('"\x8cc"'), `${JSON_TYPE}; charset=cp949`)).to.equal('똠');
    expect((await parse('a=%8Cc&_charset_=EUC-KR', FORM)).a).to.equal('똠');
    const body = multipart(
      ['name=a\r\nContent-Type: text/plain; charset=cp949', '\x8cc'],
      [`name=f; filename*=cp949''%8Cc`, ''],
    );
    expect(await parse(body, MULTIPART)).to.nested.include({ a: '똠', 'f.name': '똠' });
  });

  it('refuses the labels that the standard will not decode, and those that only iconv-lite has', async () => {
    const { refusal } = await startParser();
    for (const label of ['iso-2022-kr', 'hz-gb-2312', 'replacement', 'utf-7', 'base64', 'constructor']) {
      expect((await refusal('a', `text/plain; charset=${label}`)).status, label).to.equal(415);
    }
  });
});
