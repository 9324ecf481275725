// Where Node.js can require() an ES module, mocha tries that first. It bypasses ts-node, and when a spec then fails to
// load, mocha reports that attempt's error and drops the real one. This makes mocha use import().
Object.defineProperty(process.features, 'require_module', { value: false });
