// Compiled, never run: the types of fields, items and unnested columns.
import { col, fromColumns, readCsv, readJsonl } from '../../dist/src/index.js';

type Is<A, B> = [A, B] extends [B, A] ? true : false;
type RowIn<T extends { toRows(): Promise<unknown[]> }> = Awaited<ReturnType<T['toRows']>>[number];

interface Event {
  id: number;
  user: { name: string; home?: { city: string } } | null;
  lines: { units: number }[];
  counts: Map<string, number>;
}
const events = await readJsonl<Event>('events.jsonl');

const parts = events
  .assign({
    city: col('user').field('home').field('city'),
    units: col('lines').item(0).field('units'),
    count: col('counts').item(col('user').field('name')),
  })
  .select('city', 'units', 'count');
export const ofParts: Is<
  RowIn<typeof parts>,
  { city: string | null; units: number | null; count: number | null }
> = true;

const flat = events.select('id', 'user').unnest('user').unnest('home');
export const ofFlat: Is<RowIn<typeof flat>, { id: number; name: string | null; city: string | null }> = true;
// @ts-expect-error
flat.select('user');
// @ts-expect-error
events.unnest('usr');

const parsed = fromColumns({ t: ['{}'] })
  .assign({
    e: col('t').parseJson('struct<a: decimal(9,2), "b c": list<struct<x: bool, y: date>>, m: map<string, int8>>'),
  })
  .select('e')
  .unnest('e');
export const ofParsed: Is<
  RowIn<typeof parsed>,
  {
    a: string | null;
    'b c': ({ x: boolean | null; y: Date | null } | null)[] | null;
    m: Map<string, number | null> | null;
  }
> = true;

(await readCsv('any.csv')).unnest('any').select('other');
