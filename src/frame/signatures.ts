// What each method of a frame takes, and what to write in place of more.

import type { Signature } from '../../io/signatures.js';
import { VISUALIZE } from '../delayed/visualize.js';

const inOneObject = (example: string): Signature => ['map', `Put them all in one object, as in ${example}.`];
export const AGG = inOneObject("agg({ total: 'sum(a)', n: 'count()' })");
export const PATHS = [
  'paths, options',
  "Give several paths as a list, as in ['a', 'b'], and name the options.",
] as const;
export const RESAMPLE: Signature = ['freq, options', 'Write resample(freq, { zone }).agg(map).'];
export const USER_FUNCTION: Signature = ['fn, options', 'Pass values to the function as { args }.'];

export const FRAME_SIGNATURES = {
  select: '...names',
  drop: '...names',
  rename: inOneObject("rename({ a: 'x', b: 'y' })"),
  cast: inOneObject("cast({ a: 'int32', b: 'string' })"),
  assign: inOneObject("assign({ x: 'a + 1', y: 'b * 2' })"),
  filter: '...conditions',
  dropNulls: '...names',
  fillNull: inOneObject("fillNull({ a: 0, b: '' })"),
  dropDuplicates: '...names, options',
  limit: ['n, options', 'For a later range, write limit(n, { offset }).'],
  sample: ['fraction, options', 'Write sample(fraction, { seed }).'],
  unnest: ['name', "It takes one column at a time: unnest('a').unnest('b')."],
  randomSplit: ['weights, options', 'Write randomSplit([0.8, 0.2], { seed }).'],
  melt: ['options', 'Write melt({ keep, columns, name, value }).'],
  explode: ['name', "It takes one column at a time: explode('a').explode('b')."],
  agg: AGG,
  groupBy: '...names, options',
  valueCounts: [
    'name',
    "For several columns, write groupBy('a', 'b').agg({ count: count() }). To order the counts, sort them.",
  ],
  describe: ['', 'Choose the columns first: select(names).describe().'],
  pivot: ['options', 'Write pivot({ index, column, values, agg }).'],
  resample: RESAMPLE,
  setIndex: ['name, options', 'An index is one column. To order by several, use sort.'],
  resetIndex: ['', 'The column stays. To remove it too, write resetIndex().drop(name).'],
  loc: ['from, to', 'To choose columns, write loc(from, to).select(names).'],
  partitions: ['positions', 'Give several as a list: partitions([0, 2]).'],
  repartition: ['options', 'Write repartition({ npartitions }), or give partitionSize, divisions or freq.'],
  sort: '...names, options',
  merge: ['other, options', "Write merge(other, { on: 'id', how: 'left' })."],
  mergeAsof: ['other, options', "Write mergeAsof(other, { on: 'time', by: 'id' })."],
  mapPartitions: USER_FUNCTION,
  mapRows: USER_FUNCTION,
  filterRows: USER_FUNCTION,
  mapOverlap: ['fn, options', 'Write mapOverlap(fn, { before, after, args }).'],
  persist: 'options',
  unpersist: '',
  checkpoint: 'path, options',
  mapSql: 'sql, options',
  divisions: 'options',
  npartitions: 'options',
  compute: 'options',
  toRows: ['options', 'For some rows, use head(n). For some columns, select them first.'],
  head: 'n, options',
  tail: 'n, options',
  unique: ['name, options', "It takes one column. For several, write select('a', 'b').dropDuplicates()."],
  count: ['options', "It counts rows. For a column's values, write value('count(a)')."],
  stream: 'options',
  rows: 'options',
  toStream: ['format, options', "Write toStream('csv', { gzip: true })."],
  toParquet: 'path, options',
  toCsv: 'path, options',
  toJsonl: 'path, options',
  toJson: 'path, options',
  toArrow: 'path, options',
  sinkParquet: 'path, options',
  value: ['aggregate', 'For several aggregates, use agg. Options go in value(aggregate).compute(options).'],
  toDelayed: 'options',
  visualize: VISUALIZE,
  explain: 'options',
} as const satisfies Record<string, Signature>;
