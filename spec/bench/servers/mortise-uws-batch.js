import uWS from '@trufflesuite/uws-js-unofficial';
import { HttpModule } from 'mortise/http';
import { uwsTransport } from 'mortise/uws';
import { start } from './mortise-app.js';

await start([HttpModule.withParams({ transport: uwsTransport(uWS, { batchAnswers: true }) })]);
