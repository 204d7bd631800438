import { createRequire } from 'node:module';
import { codeOf, DdfError } from './errors.js';

/** Loads an optional peer dependency, or says what to install. They are CommonJS, and `import` would parse them twice. */
export function loadPeer<T>(name: string, purpose: string, install = name): T {
  try {
    return createRequire(import.meta.url)(name);
  } catch (cause) {
    if (codeOf(cause) !== 'MODULE_NOT_FOUND') throw cause;
    throw new DdfError('PEER_MISSING', `${purpose} needs the package ${name}, which is not installed.`, {
      cause,
      remedy: `Run: npm install ${install}`,
    });
  }
}
