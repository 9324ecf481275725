// Given to mocha with --file, this runs the HTTP, body and routing specs on uWebSockets.js.
import { createRequire } from 'node:module';
import uWS from '@trufflesuite/uws-js-unofficial';
import { expect } from 'chai';
import { uwsTransport } from '../../../extensions/uws/index.js';
import { useTransport } from '../../support/http.js';

const PIPELINING = 'it closes a connection whose next request comes before an asynchronous answer';
const CONTINUE = 'it sends 100 Continue by itself';

/** Tests by title, and why uWebSockets.js cannot pass them. docs/uws.md lists each as a limit. */
const LIMITS = new Map([
  ['answers pipelined requests in order', PIPELINING],
  ['destroys every pipelined stream when the client leaves, without a process warning', PIPELINING],
  ['finds its stopSignal aborted', PIPELINING],
  ['asks for a body with 100 Continue only when it is read', CONTINUE],
  ['sends no 100 Continue once the answer has begun', CONTINUE],
  [
    'takes raw UTF-8 in a cookie, and refuses a query that is not UTF-8',
    'it trims non-ASCII bytes off the ends of a header',
  ],
  ['answers 408 to headers or a body that stall', 'it drops stalled headers in its own time, with no answer'],
  [
    'never answers random bytes in a path, query or cookie with a 500 or a hang',
    'it gives no answer to what it cannot parse',
  ],
  [
    'stops accepting, ends idle connections, lets a request finish, and then disposes providers',
    'it can only end all connections together',
  ],
]);

useTransport(uwsTransport(uWS, { batchAnswers: process.env.BATCH_ANSWERS === 'true' }));
// This is for the specs that start a server in another process.
process.env.UWS_PACKAGE = createRequire(import.meta.url).resolve('@trufflesuite/uws-js-unofficial');

before(function () {
  expect(String(uWS.App), 'the native build, not the JavaScript fallback').to.match(/\[native code\]/);
  const titles: string[] = [];
  this.test!.parent!.eachTest((test) => {
    titles.push(test.title);
    const reason = LIMITS.get(test.title);
    if (reason) Object.assign(test, { pending: true, title: `${test.title} (uWebSockets.js: ${reason})` });
  });
  expect(titles, 'the tests that are skipped').to.include.members([...LIMITS.keys()]);
});
