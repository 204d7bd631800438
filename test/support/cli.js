// The CLI in this process, on the warm default engine. So the flags that set up an engine do nothing.
import { format } from 'node:util';
import { vi } from 'vitest';
import { dispatch } from '../../src/cli/dispatch.ts';
import { engineFor } from '../../src/runtime/engine.ts';

/** `args` is a list, or words with spaces between them. */
export async function cli(args, cwd, { isTerminal = false } = {}) {
  const [chunks, before] = [[], process.cwd()];
  let stderr = '';
  const spy = vi.spyOn(console, 'error').mockImplementation((...parts) => {
    stderr += `${format(...parts)}\n`;
  });
  const stdout = { isTerminal, isFile: false, write: async (bytes) => void chunks.push(Buffer.from(bytes)) };
  const engine = engineFor();
  const { warn } = engine;
  const configure = ({ onWarning }) => Object.assign(engine, { warn: onWarning });
  process.chdir(cwd);
  try {
    const words = typeof args === 'string' ? args.split(' ') : args;
    const code = await dispatch(words, { stdout, signal: new AbortController().signal, configure });
    const bytes = Buffer.concat(chunks);
    return { code, stdout: bytes.toString(), stderr, bytes };
  } finally {
    process.chdir(before);
    engine.warn = warn;
    spy.mockRestore();
  }
}

/** What a command prints, which must succeed. */
export async function printed(args, cwd, options) {
  const { code, stdout, stderr } = await cli(args, cwd, options);
  if (code !== 0) throw new Error(`ddf ${args} exited with ${code}: ${stderr}`);
  return stdout;
}
