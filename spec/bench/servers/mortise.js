import { start } from './mortise-app.js';

await start();
