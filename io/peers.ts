import { codeOf, DdfError } from './errors.js';

/** Loads an optional peer dependency, or says what to install. */
export function loadPeer<T>(purpose: string, packages: string, load: () => Promise<T>): Promise<T> {
  return load().catch((cause) => {
    if (!/MODULE_NOT_FOUND/.test(codeOf(cause) ?? '')) throw cause;
    throw new DdfError('PEER_MISSING', `${purpose} needs a package that is not installed.`, {
      cause,
      remedy: `Run: npm install ${packages}`,
    });
  });
}
