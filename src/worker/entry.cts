// piscina tries `require` first, and under tsx that would load a second, CommonJS copy of the worker's modules.
const main = import('./main.js');

export = async (request: import('../runtime/protocol.js').Request): Promise<unknown> => (await main).default(request);
