// Two computations share an outside program that must never run twice at once.
import { compute, delayed } from 'ddf';

const convert = delayed(
  async (name) => {
    const { execFileSync } = await import('node:child_process');
    return execFileSync(process.execPath, ['-p', 'process.argv[1].toUpperCase()', name], { encoding: 'utf8' }).trim();
  },
  { locks: ['converter'] },
);

console.log(await Promise.all([compute([convert('a'), convert('b')]), compute([convert('c')])]));
