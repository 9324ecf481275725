import { expect } from 'chai';
import fc from 'fast-check';
import { HttpServer } from 'mortise/rest';
import { start } from '../../support/http.js';
import { echo } from './fixtures.js';

/** A route's segment. `texts` holds what follows each parameter. */
type Segment = { text: string } | { texts: string[] } | 'rest';
/** A character of a request, and whether the client escaped it. */
type Sent = { char: string; isEscaped: boolean };

const separator = fc.constantFrom('.', '..', '.a', ',', ':', ':a', '→');
const segment = fc.oneof(fc.record({ text: fc.constantFrom('a', 'a.a', 'a,a') }), fc.constant({ texts: [''] }), {
  weight: 4,
  arbitrary: fc
    .tuple(fc.array(separator, { maxLength: 2 }), fc.oneof(fc.constant(''), separator))
    .map(([between, last]) => ({ texts: [...between, last] })),
});
const route = fc
  .tuple(fc.array(segment, { minLength: 1, maxLength: 2 }), fc.constantFrom([], [], [], ['rest']))
  .map((lists) => lists.flat() as Segment[]);
const table = fc.uniqueArray(route, { minLength: 6, maxLength: 16, selector: (one) => JSON.stringify(one) });

const character = fc.record({
  char: fc.constantFrom(...'aaaa....,,::→😀%/2E'),
  isEscaped: fc.constantFrom(false, false, false, true),
});
// A URL's parser removes `.` and `..`, so a segment of dots gets a letter.
const sentSegment = fc
  .array(character, { minLength: 1, maxLength: 8 })
  .map((sent) => (sent.every(({ char }) => char === '.') ? [...sent, { char: 'a', isEscaped: false }] : sent));
const request = fc.array(sentSegment, { minLength: 1, maxLength: 2 });

function pathOf(segments: Segment[]): string {
  const spell = (one: Segment, at: number) =>
    one === 'rest' ? '*rest' : 'text' in one ? one.text : one.texts.map((text, n) => `:p${at}${n}${text}`).join('');
  return `/${segments.map(spell).join('/')}`;
}

const decoded = (sent: Sent[]) => sent.map(({ char }) => char).join('');
const escaped = (char: string) => Buffer.from(char).toString('hex').replace(/../g, '%$&');
const encoded = (sent: Sent[]) =>
  sent.map(({ char, isEscaped }) => (isEscaped || /[^\w.,:]/.test(char) ? escaped(char) : char)).join('');

/** Tries every way to split, with the longest first value first. */
function splitSlowly([text, ...later]: string[], sent: Sent[]): string[] | undefined {
  if (text === undefined) return sent.length === 0 ? [] : undefined;
  for (let length = sent.length; length > 0; length--) {
    const found = sent.slice(length, length + text.length);
    if (decoded(found) !== text || found.some(({ char, isEscaped }) => isEscaped && ',:'.includes(char))) continue;
    const others = splitSlowly(later, sent.slice(length + text.length));
    if (others) return [decoded(sent.slice(0, length)), ...others];
  }
  return undefined;
}

function matchSlowly([first, ...later]: Segment[], sent: Sent[][]): string[] | undefined {
  if (first === 'rest') return [sent.map(decoded).join('/')];
  if (!first || !sent[0]) return first || sent[0] ? undefined : [];
  const own = 'texts' in first ? splitSlowly(first.texts, sent[0]) : decoded(sent[0]) === first.text ? [] : undefined;
  const others = matchSlowly(later, sent.slice(1));
  return own && others && [...own, ...others];
}

/** The documented precedence, as text that sorts the winner first. */
function rankOf(segments: Segment[]): string {
  const rank = (one: Segment) =>
    one === 'rest' ? 'z' : 'text' in one ? 'a' : `b${9 - one.texts.join('').length}/${one.texts.join('/')}`;
  return segments.map(rank).join(' ');
}

describe('any routes and any request', () => {
  it('give the route and the values that trying every route and every split gives', async function () {
    this.timeout(30_000);
    let mixedMatches = 0;
    const agrees = async (routes: Segment[][], requests: Sent[][][]) => {
      const { app } = await start({ controllers: routes.map((one) => echo('GET', pathOf(one))) });
      const ranked = routes.toSorted((a, b) => (rankOf(a) < rankOf(b) ? -1 : 1));
      for (const sent of requests) {
        const best = ranked.find((one) => matchSlowly(one, sent));
        const url = `http://localhost/${sent.map(encoded).join('/')}`;
        const answer = await app.get(HttpServer).fetch(new Request(url));
        const found = answer.ok ? Object.values(await answer.json()) : answer.status;
        expect(found, url).to.eql(best ? [pathOf(best), ...matchSlowly(best, sent)!] : 404);
        if (best && /:p\d+[^\d/]/.test(pathOf(best))) mixedMatches++;
      }
      await app.close();
    };
    const requests = fc.array(request, { minLength: 40, maxLength: 40 });
    await fc.assert(fc.asyncProperty(table, requests, agrees), { seed: 20_261_221, numRuns: 60 });
    expect(mixedMatches).to.be.above(100);
  });
});
