import {
  existsSync,
  mkdtempSync,
  readdirSync,
  readlinkSync,
  renameSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import fs from 'node:fs/promises';
import { syncBuiltinESMExports } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { controller, RequestContext, route } from 'mortise/rest';
import { sendFile, StaticModule } from 'mortise/static';
import { start } from '../../support/http.js';

const WHOLE = '0123456789';
const BEFORE = 'Sat, 05 Nov 2022 08:49:37 GMT';
const MODIFIED = 'Sun, 06 Nov 2022 08:49:37 GMT';
const AFTER = 'Mon, 07 Nov 2022 08:49:37 GMT';
/** Stands for the file's own tag. */
const TAG = '<tag>';

describe('conditions and ranges of a file', () => {
  let root: string;

  function put(name: string, content: string | Buffer, modified: string) {
    writeFileSync(join(root, name), content);
    const time = new Date(Date.parse(modified) + 500);
    utimesSync(join(root, name), time, time);
  }

  @controller()
  class Downloads {
    @route('GET', 'download')
    download(ctx: RequestContext) {
      return sendFile(ctx, 'a.txt', { root, download: true });
    }
  }

  const serve = () => start({ imports: [StaticModule.withParams({ root, maxAge: 60 })], controllers: [Downloads] });

  beforeEach(() => {
    root = mkdtempSync(join(tmpdir(), 'mortise-conditions-'));
    put('a.txt', WHOLE, MODIFIED);
  });
  afterEach(() => rmSync(root, { recursive: true }));

  for (const [headers, status, range] of [
    [{ 'if-match': TAG }, 200],
    [{ 'if-match': `"a,b",\t${TAG}` }, 200],
    [{ 'if-match': '*' }, 200],
    [{ 'if-match': `W/${TAG}` }, 412],
    [{ 'if-match': TAG, 'if-unmodified-since': BEFORE }, 200],
    [{ 'if-match': '"other"', 'if-none-match': TAG }, 412],
    [{ 'if-unmodified-since': MODIFIED }, 200],
    [{ 'if-unmodified-since': BEFORE, 'if-none-match': TAG }, 412],
    [{ 'if-unmodified-since': 'Sunday, 06-Nov-94 08:49:37 GMT' }, 412],
    [{ 'if-unmodified-since': '0' }, 200],
    [{ 'if-none-match': `"other",\t${TAG}` }, 304],
    [{ 'if-none-match': `W/${TAG}` }, 304],
    [{ 'if-none-match': '*' }, 304],
    [{ 'if-none-match': '"other"', 'if-modified-since': AFTER }, 200],
    [{ 'if-none-match': TAG, range: 'bytes=50-' }, 304],
    [{ 'if-modified-since': BEFORE }, 200],
    [{ 'if-modified-since': MODIFIED }, 304],
    [{ 'if-modified-since': 'Sunday, 06-Nov-22 08:49:37 GMT' }, 304],
    [{ 'if-modified-since': 'Sun Nov  6 08:49:37 2022' }, 304],
    [{ 'if-modified-since': '2099' }, 200],
    [{ 'if-modified-since': 'Fri, 31 Feb 2023 08:49:37 GMT' }, 200],
    [{ 'if-modified-since': `${AFTER}, ${AFTER}` }, 200],
    [{ range: 'bytes=5-', 'if-range': TAG }, 206, '5-9'],
    [{ range: 'bytes=5-', 'if-range': MODIFIED }, 206, '5-9'],
    [{ range: 'bytes=5-', 'if-range': `W/${TAG}` }, 200],
    [{ range: 'bytes=5-', 'if-range': `"other", ${TAG}` }, 200],
    [{ range: 'bytes=50-', 'if-range': BEFORE }, 200],
    [{ range: 'bytes=-500' }, 206, '0-9'],
    [{ range: 'Bytes=0-0' }, 206, '0-0'],
    [{ range: `bytes=8-${'9'.repeat(400)}` }, 206, '8-9'],
    [{ range: 'bytes=4-5, ,1-3,2-2,50-' }, 206, '1-5'],
    [{ range: 'bytes=0-1,3-4' }, 200],
    [{ range: 'lines=0-1' }, 200],
    [{ range: 'bytes=10-' }, 416],
    [{ range: 'bytes=-0' }, 416],
    [{ range: 'bytes=5-2' }, 416],
    [{ range: 'bytes=1x-3y' }, 416],
  ] as [Record<string, string>, number, string?][]) {
    it(`answers ${JSON.stringify(headers).slice(0, 100)} with ${status}`, async () => {
      const { fetch } = await serve();
      const etag = (await fetch('/a.txt', { method: 'HEAD' })).headers.get('etag')!;
      const sent = Object.entries(headers).map(([name, value]) => [name, value.replace(TAG, etag.replace('W/', ''))]);
      const response = await fetch('/a.txt', { headers: Object.fromEntries(sent) });
      const text = await response.text();

      expect(response.status).to.equal(status);
      expect(response.headers.get('content-range')).to.equal(
        range ? `bytes ${range}/10` : status === 416 ? 'bytes */10' : null,
      );
      const [first, last] = (range ?? '0-9').split('-').map(Number);
      if (response.ok) expect(text).to.equal(WHOLE.slice(first, last! + 1));
      if (status === 304)
        expect(Object.fromEntries(response.headers)).to.include({ etag, 'cache-control': 'public, max-age=60' });
    });
  }

  it("starts a download again when an older file has taken the newer one's place", async () => {
    const { fetch } = await serve();
    put('a.txt', 'abcdefghij', BEFORE);
    const response = await fetch('/a.txt', { headers: { range: 'bytes=5-', 'if-range': MODIFIED } });
    expect([response.status, await response.text()]).to.eql([200, 'abcdefghij']);
  });

  it('sends all of an empty file when its end is asked for', async () => {
    const { fetch } = await serve();
    put('empty', '', MODIFIED);
    const response = await fetch('/empty', { headers: { range: 'bytes=-5' } });
    expect([response.status, await response.text()]).to.eql([200, '']);
  });

  it('dates no file in the future', async () => {
    const { fetch } = await serve();
    put('a.txt', WHOLE, 'Fri, 01 Jan 2100 00:00:00 GMT');
    expect(Date.parse((await fetch('/a.txt')).headers.get('last-modified')!)).to.be.at.most(Date.now());
  });

  it("lets no refusal be cached, or saved under the file's name", async () => {
    const { fetch } = await serve();
    for (const headers of [{ range: 'bytes=50-' }, { 'if-match': '"other"' }] as Record<string, string>[]) {
      expect((await fetch('/a.txt', { headers })).headers.get('cache-control') ?? '').not.to.include('max-age');
      expect((await fetch('/download', { headers })).headers.get('content-disposition')).to.equal(null);
    }
  });

  it('closes the file after every kind of answer', async function () {
    if (!existsSync('/proc/self/fd')) this.skip();
    const { fetch } = await serve();
    put('large', Buffer.alloc(2 ** 24), MODIFIED);
    const conditions: Record<string, string>[] = [
      {},
      { 'if-none-match': '*' },
      { 'if-match': '"a"' },
      { range: 'bytes=-0' },
    ];
    for (const headers of conditions) await (await fetch('/a.txt', { headers })).text();
    await fetch('/a.txt', { method: 'HEAD' });
    await (await fetch('/large')).body!.cancel();

    const isOurs = (path: string) => {
      try {
        return readlinkSync(path).startsWith(root);
      } catch {
        // It was closed after it was listed.
        return false;
      }
    };
    const open = () => readdirSync('/proc/self/fd').filter((fd) => isOurs(`/proc/self/fd/${fd}`));
    for (let tries = 0; tries < 100 && open().length > 0; tries++) await sleep(10);
    expect(open()).to.eql([]);
  });

  for (const [moment, content, modified] of [
    ['before', 'the new, longer file', AFTER],
    ['after', WHOLE, MODIFIED],
  ] as const) {
    it(`gives the headers and the bytes of one file if another takes its place just ${moment} it is opened`, async () => {
      const { fetch } = await serve();
      put('next', 'the new, longer file', AFTER);
      const replace = () => renameSync(join(root, 'next'), join(root, 'a.txt'));
      const { open } = fs;
      fs.open = async (...args) => {
        if (moment === 'before') replace();
        const file = await open(...args);
        if (moment === 'after') replace();
        return file;
      };
      syncBuiltinESMExports();
      try {
        const response = await fetch('/a.txt');
        expect([await response.text(), response.headers.get('last-modified')]).to.eql([content, modified]);
        expect(readdirSync(root)).to.eql(['a.txt']);
      } finally {
        fs.open = open;
        syncBuiltinESMExports();
      }
    });
  }
});
