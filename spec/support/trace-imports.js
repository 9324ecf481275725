// Run by loaded-modules.ts. Prints, as JSON, the URL of everything that importing its argument loads.
import Module, { createRequire, isBuiltin, register } from 'node:module';
import process from 'node:process';
import { pathToFileURL } from 'node:url';
import { MessageChannel, receiveMessageOnPort } from 'node:worker_threads';

const hooks = `
  let port;
  export const initialize = (data) => void (port = data);
  export async function resolve(specifier, context, next) {
    const resolved = await next(specifier, context);
    port.postMessage(resolved.url);
    return resolved;
  }`;
const { port1, port2 } = new MessageChannel();
register(`data:text/javascript,${encodeURIComponent(hooks)}`, { data: port2, transferList: [port2] });

// Loader hooks do not see what CommonJS packages require.
const urls = new Set();
const { getBuiltinModule } = process;
process.getBuiltinModule = (id) => (urls.add(id), getBuiltinModule(id));
const { require: original } = Module.prototype;
Module.prototype.require = function (id) {
  if (isBuiltin(id)) urls.add(id.startsWith('node:') ? id : `node:${id}`);
  return original.call(this, id);
};
const { cache } = createRequire(import.meta.url);
const earlier = new Set(Object.keys(cache));

await import(process.argv[2]);

for (let received; (received = receiveMessageOnPort(port1));) urls.add(received.message);
for (const path of Object.keys(cache)) if (!earlier.has(path)) urls.add(pathToFileURL(path).href);
process.stdout.write(JSON.stringify([...urls]));
