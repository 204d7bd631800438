// The benchmark's inputs. The same name and size always give the same bytes.
import { closeSync, existsSync, mkdirSync, openSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { seeded } from './random.js';

export const DATA = process.env.DDF_BENCH_DATA ?? fileURLToPath(new URL('data', import.meta.url));

/** The group-by table of db-benchmark. */
function groupby(rows, random) {
  const upTo = (n) => 1 + Math.floor(random() * n);
  const id = (n, width) => `id${String(upTo(n)).padStart(width, '0')}`;
  const many = Math.max(1, Math.floor(rows / 100));
  return {
    header: 'id1,id2,id3,id4,id5,id6,v1,v2,v3\n',
    row: () =>
      `${id(100, 3)},${id(100, 3)},${id(many, 10)},${upTo(100)},${upTo(100)},${upTo(many)},${upTo(5)},${upTo(15)},${(upTo(1e8) - 1) / 1e6}\n`,
  };
}

/** A shop's export: CRLF, quoted text with commas, quotes and line breaks, accents, timestamps, signs and nulls. */
function orders(rows, random) {
  const pick = (list) => list[Math.floor(random() ** 2 * list.length)];
  const maybe = (share, text) => (random() < share ? '' : text);
  const syllables = 'ka lo mi ne ru sa ti vo ber dan el fin gor hal is jø ké lin mor ün'.split(' ');
  const word = () => Array.from({ length: 2 + Math.floor(random() * 2) }, () => pick(syllables)).join('');
  const [words, cities] = [5000, 400].map((length) => Array.from({ length }, word));
  const endings = ['', '', '', '', '', '', ', urgent', ' ""as is""', '\nsee above'];
  const note = () =>
    `"${Array.from({ length: 2 + Math.floor(random() * 4) }, () => pick(words)).join(' ')}${pick(endings)}"`;
  const iso = (time) => new Date(time).toISOString();
  let [id, time] = [1_000_000, Date.UTC(2023, 0, 1)];
  return {
    header: 'order_id,placed_at,shipped_on,customer,city,status,quantity,amount,gift,note\r\n',
    row() {
      time += (random() * 2 * 365 * 86_400_000) / rows;
      return `${[
        id++,
        iso(time).slice(0, 19).replace('T', ' '),
        maybe(0.15, iso(time + random() * 9 * 86_400_000).slice(0, 10)),
        `"${pick(words)}, ${pick(words)}"`,
        maybe(0.03, pick(cities)),
        pick(['delivered', 'shipped', 'open', 'returned', 'cancelled']),
        1 + Math.floor(random() ** 3 * 40),
        maybe(0.02, ((random() - 0.05) * 900).toFixed(2)),
        random() < 0.1,
        maybe(0.6, note()),
      ]}\r\n`;
    },
  };
}

/** One key with 100 values, and one that never repeats (7,919 is prime). */
function keys(rows) {
  let i = 0;
  return { header: 'few,many,one\n', row: () => `${i % 100},${(i++ * 7919) % rows},1\n` };
}

const TABLES = { groupby, orders, keys };

/** The path of an input, which is written if it is not there yet. */
export function input(table, rows) {
  const path = join(DATA, `${table}-${rows}.csv`);
  if (existsSync(path)) return path;
  console.error(`Generating ${path}`);
  mkdirSync(DATA, { recursive: true });
  const { header, row } = TABLES[table](rows, seeded(rows));
  const fd = openSync(`${path}.part`, 'w');
  writeFileSync(fd, header);
  for (let done = 0; done < rows; done += 5000)
    writeFileSync(fd, Array.from({ length: Math.min(5000, rows - done) }, row).join(''));
  closeSync(fd);
  renameSync(`${path}.part`, path);
  return path;
}
