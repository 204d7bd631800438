// A CSV file cut into very many small ones.
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** The path of a folder whose files each have the header and so many of the lines, in order. */
export function tinyFiles(path, rows) {
  const folder = path.replace(/\.csv$/, `-in-${rows}s`);
  if (existsSync(folder)) return folder;
  const [header, ...lines] = readFileSync(path, 'utf8').trimEnd().split('\n');
  mkdirSync(`${folder}.part`, { recursive: true });
  for (let at = 0; at < lines.length; at += rows) {
    const name = `${String(at / rows).padStart(7, '0')}.csv`;
    writeFileSync(join(`${folder}.part`, name), `${[header, ...lines.slice(at, at + rows)].join('\n')}\n`);
  }
  renameSync(`${folder}.part`, folder);
  return folder;
}
