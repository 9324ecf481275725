import { expect } from 'chai';
import fc from 'fast-check';
// Not through a server, which would take a request for each of half a million sequences.
import { charsetNamed } from '../../extensions/body/charset.js';
import { useBrowser } from '../support/browser.js';
import { loadedBy } from '../support/loaded-modules.js';

const upTo = (first: number, last: number) => Array.from({ length: last - first + 1 }, (_, at) => first + at);
const product = (...sets: number[][]) =>
  sets.reduce<number[][]>((heads, set) => heads.flatMap((head) => set.map((byte) => [...head, byte])), [[]]);

const BYTES = upTo(0, 0xff);
const HIGH = upTo(0x80, 0xff);
const DIGITS = upTo(0x30, 0x39);
const PAIRS = product(HIGH, BYTES);
const GB = [...PAIRS, ...product([0x81, 0x82, 0x83, 0x84, 0x85, 0x90, 0xe3, 0xe4], DIGITS, HIGH, DIGITS)];
const UTF_16 = product([0, 0xd8, 0xdc, 0xff], [0, 0xd8, 0xdc, 0xff], [0, 0xd8, 0xdc], [0, 0xd8, 0xdc]);
const ISO_2022_PIECES = ['\x1b(B', '\x1b(J', '\x1b(I', '\x1b$B', '\x1b$@', '\x1b$A', '\x1b', 'F|', '\\', '\n', '\x0e'];

/** Every encoding of the standard that has a decoder, and what to try in it beside each single byte. */
const SEQUENCES: Record<string, number[][]> = {
  ...Object.fromEntries(
    [
      ...['ibm866', 'koi8-r', 'koi8-u', 'macintosh', 'x-mac-cyrillic', 'iso-8859-8-i'],
      ...[...upTo(2, 8), 10, ...upTo(13, 16)].map((part) => `iso-8859-${part}`),
      ...[874, ...upTo(1250, 1258)].map((page) => `windows-${page}`),
    ].map((name) => [name, []]),
  ),
  'utf-8': PAIRS,
  'utf-16le': UTF_16,
  'utf-16be': UTF_16,
  gbk: GB,
  gb18030: GB,
  big5: PAIRS,
  'euc-kr': PAIRS,
  'euc-jp': [...PAIRS, ...product([0x8f], HIGH, HIGH)],
  shift_jis: PAIRS,
  'iso-2022-jp': [
    ...product([0x1b], [0x24], [0x40, 0x42], upTo(0x20, 0x7f), upTo(0x20, 0x7f)),
    ...product([0x1b], [0x28], upTo(0x40, 0x4b), BYTES),
    ...fc
      .sample(fc.array(fc.constantFrom(...ISO_2022_PIECES), { maxLength: 5 }), { seed: 1, numRuns: 5000 })
      .map((pieces) => [...Buffer.from(pieces.join(''))]),
  ],
};

/** The standard gives two code points for each of these, and Chromium garbles them. */
const BIG5_PAIRS = { '8862': 'Ê\u0304', '8864': 'Ê\u030c', '88a3': 'ê\u0304', '88a5': 'ê\u030c' };

describe("each charset, against Chromium's decoder", () => {
  const visit = useBrowser();

  for (const [name, longer] of Object.entries(SEQUENCES)) {
    it(`reads ${name} alike`, async () => {
      const sequences = [...product(BYTES), ...longer];
      const { page } = await visit('about:blank');
      const decodeAll = (json: string) => {
        const [label, all] = JSON.parse(json) as [string, number[][]];
        const texts = all.map((bytes) => {
          try {
            return new TextDecoder(label, { fatal: true, ignoreBOM: true }).decode(new Uint8Array(bytes));
          } catch {
            return null;
          }
        });
        return JSON.stringify(texts);
      };
      const theirs = JSON.parse(await page.evaluate(decodeAll, JSON.stringify([name, sequences])));
      const charset = await charsetNamed(name);

      const differences = sequences.flatMap((sequence, at) => {
        const bytes = Buffer.from(sequence);
        const ours = charset.decode(bytes) ?? null;
        const expected = (name === 'big5' && BIG5_PAIRS[bytes.toString('hex')]) || theirs[at];
        // The one character that is refused, as docs/bodies.md says.
        if (name === 'shift_jis' && ours === null && expected?.includes('\x80')) return [];
        return ours === expected ? [] : [{ bytes: bytes.toString('hex'), ours, expected }];
      });
      expect(differences.slice(0, 10)).to.eql([]);
    });
  }

  it('does not load iconv-lite with the module', async () => {
    expect((await loadedBy('mortise/body')).packages).not.to.include('iconv-lite');
  });
});
