// An input's rows ten times over, in one file. That is far quicker to make than as many new rows.
import { createReadStream, createWriteStream, existsSync, renameSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGunzip, createGzip } from 'node:zlib';
import { literal, withDuckDb } from '../duckdb.js';

async function* withoutFirstLine(chunks) {
  let isFirst = true;
  for await (const chunk of chunks) {
    yield isFirst ? chunk.subarray(chunk.indexOf('\n') + 1) : chunk;
    isFirst = false;
  }
}

async function repeatText(path, to) {
  const isPacked = path.endsWith('.gz');
  const [unpack, pack] = isPacked ? [[createGunzip()], [createGzip()]] : [[], []];
  const trim = path.includes('.csv') ? [withoutFirstLine] : [];
  const rest = `${to}.rest`;
  await pipeline(createReadStream(path), ...unpack, ...trim, ...pack, createWriteStream(rest));
  for (const [i, from] of [path, ...Array(9).fill(rest)].entries())
    await pipeline(createReadStream(from, { highWaterMark: 2 ** 22 }), createWriteStream(to, { flags: i ? 'a' : 'w' }));
  rmSync(rest);
}

export async function tenfold(path) {
  const made = join(dirname(path), `tenfold-${basename(path)}`);
  if (existsSync(made)) return made;
  console.error(`Generating ${made}`);
  const [part, codec] = [`${made}.part`, /\.(\w+)\.parquet$/.exec(path)?.[1]];
  const copy = `copy (from read_parquet([${Array(10).fill(literal(path))}])) to ${literal(part)} (format parquet, compression ${codec})`;
  await (codec ? withDuckDb((query) => query(copy), 1) : repeatText(path, part));
  renameSync(part, made);
  return made;
}
