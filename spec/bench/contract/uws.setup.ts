// Loaded with mocha's --file, this runs the HTTP, body and routing specs on uWebSockets.js.
import uWS from '@trufflesuite/uws-js-unofficial';
import { uwsTransport } from '../../../extensions/uws/index.js';
import { useTransport } from '../../support/http.js';

useTransport(uwsTransport(uWS));
