import { expect, test } from 'vitest';
import { nextStart } from '../../src/expr/periods.ts';
import { zoneOf } from '../../src/expr/zones.ts';
import { fromColumns } from '../../src/index.ts';
import { effort } from '../support/effort.js';
import { expectRows, failure, partitionRows, watchedEngine } from '../support/frames.js';
import { ON } from '../support/kernels.js';
import { generator } from '../support/random.js';

const HOUR = 3_600_000;
const at = (text) => new Date(`${text}Z`);
const day = (n) => new Date(Date.UTC(2024, 0, n));

test.each([1, 3, 9])('each group keeps its own empty periods, in order, from %i partitions', async (npartitions) => {
  const df = fromColumns(
    { k: ['b', null, 'a', 'b', null, 'b'], t: [4, 1, 2, 1, 3, 4].map(day), v: [1, 2, 3, 4, 5, 6] },
    { npartitions },
  ).setIndex('t');
  const rows = [
    ['a', 2, 1, 3],
    ['b', 1, 1, 4],
    ['b', 2, 0, null],
    ['b', 3, 0, null],
    ['b', 4, 2, 6],
    [null, 1, 1, 2],
    [null, 2, 0, null],
    [null, 3, 1, 5],
  ].map(([k, t, n, v]) => ({ k, t: day(t), n, v }));
  await expectRows(df.groupBy('k', { splitOut: npartitions }).resample('1d').agg({ n: 'count()', v: 'max(v)' }), rows);
  await expectRows(
    df.groupBy('k', { dropNulls: true }).resample('1d').agg({ n: 'count()', v: 'last(v)' }),
    rows.slice(0, 5),
  );
  await expectRows(df.filter('v > 9').groupBy('k').resample('1d').agg({ n: 'count()' }), []);
});

/** A row for every `step` minutes of so many hours. */
function steady(start, hours, step = 15) {
  const t = Array.from({ length: (hours * 60) / step }, (_, i) => new Date(+at(start) + i * step * 60_000));
  return fromColumns({ k: t.map(() => 0), t }, { npartitions: 2, index: 't' });
}

test.each([
  ['America/New_York', '1d', '2024-03-09T05:00', [24, 23, 24]],
  ['America/New_York', '1d', '2024-11-02T04:00', [24, 25, 24]],
  ['America/New_York', '1h', '2024-11-03T04:00', [1, 1, 1, 1]],
  ['America/New_York', '2h', '2024-11-03T02:00', [2, 3, 2]],
  ['America/New_York', '2h', '2024-03-10T05:00', [2, 1, 2]],
  ['America/Sao_Paulo', '1d', '2017-10-14T03:00', [24, 23, 24]],
  ['America/Havana', '1d', '2023-11-04T04:00', [24, 25, 24]],
  ['Pacific/Apia', '1d', '2011-12-29T10:00', [24, 24, 24]],
  ['Australia/Lord_Howe', '1h', '2024-04-06T13:00', [1, 1.5, 1]],
  ['Asia/Kathmandu', '1h', '2024-01-01T00:15', [1, 1, 1]],
  ['Europe/London', '1mo', '1960-03-01T00:00', [744, 719, 744]],
])('in %s the periods of %s from %s last %j hours', async (zone, freq, start, lengths) => {
  const sum = (some) => some.reduce((a, b) => a + b, 0);
  const rows = lengths.map((hours, i) => ({ t: new Date(+at(start) + sum(lengths.slice(0, i)) * HOUR), hours }));
  const df = steady(start, sum(lengths));
  for (const options of effort([{}], Object.values(ON)))
    await expectRows(df.resample(freq, { zone }).agg({ hours: 'count() / 4' }), rows, options);
  const ends = df.filter(`t = '${start}' or t = '${rows.at(-1).t.toISOString()}'`);
  await expectRows(
    ends.groupBy('k').resample(freq, { zone }).agg({ n: 'count()' }),
    rows.map(({ t }, i) => ({ k: 0, t, n: Number(i === 0 || i === rows.length - 1) })),
  );
});

test('a long gap is cut into partitions of the block size', async () => {
  const t = [day(1), day(3), day(2), day(3)];
  const df = fromColumns({ k: ['a', 'a', 'b', 'b'], t }).setIndex('t');
  const { engine } = watchedEngine({ workers: 1, memoryLimit: '170MB' });
  for (const [source, periods] of [
    [df, 2 * 86_400 + 1],
    [df.groupBy('k'), 3 * 86_400 + 2],
  ]) {
    const filled = source.resample('1s').agg({ n: 'count()' });
    const sizes = await partitionRows(filled, { engine });
    expect(sizes.length).toBeGreaterThan(1);
    expect(sizes.reduce((a, b) => a + b)).toBe(periods);
  }
});

test('what cannot be resampled is refused', async () => {
  const df = fromColumns({ k: [1, 1], t: [day(1), at('2200-01-01T00:00')], u: [day(1), null] });
  const counted = (source, ...args) =>
    source
      .resample(...args)
      .agg({ n: 'count()' })
      .count();
  for (const [work, words] of [
    [() => counted(df.setIndex('t'), '1s'), 'would be more than'],
    [() => counted(df.setIndex('t').groupBy('k'), '1s'), 'empty periods of 1s'],
    [() => counted(df.setIndex('u').groupBy('k'), '1d'), '"u" has nulls'],
    [() => counted(df.groupBy('k'), '1d'), 'Call setIndex first'],
    [() => counted(df.setIndex('t').groupBy('t'), '1d'), 'Leave it out of groupBy'],
    [() => counted(df.setIndex('t'), '1d', { tz: 'UTC' }), 'zone'],
    [() => counted(df.cast({ t: 'date' }).setIndex('t'), '1d', { zone: 'UTC' }), 'Leave zone out'],
  ])
    expect((await failure(work)).message).toContain(words);
});

// A label that the walk from period to period did not come by would lose its rows.
test.each(effort(['America/St_Johns'], Intl.supportedValuesOf('timeZone')))(
  'around the changes in %s, the periods that are filled in are those that rows can have',
  async (zone) => {
    const [r, changes] = [generator(zone.length), zoneOf(zone).starts.slice(1, -1)];
    const around = [...changes.slice(0, 2), ...r.list(4, () => r.pick(changes.slice(0, 200)) ?? 0), 4e10];
    const freqs = ['7min', '30min', '1h', '5h', '23h', '1d', '36h', '1w', '1mo'];
    const seconds = around.flatMap((change) => r.list(80, (i) => change + (i - 40) * r.pick([1, 900, 5400])));
    const labels = Object.fromEntries(
      freqs.map((freq) => [freq, `toEpoch(truncate(fromEpoch(s, 's'), '${freq}', '${zone}'), 's')`]),
    );
    const rows = await fromColumns({ s: seconds }).assign(labels).toRows();
    for (const freq of freqs) {
      const next = nextStart({ freq, zone });
      // Where clocks go back over midnight, the old day returns for a while after the new one has started.
      const isStart = ({ [freq]: start }) => next(start - 1) === start;
      const holds = ({ s, [freq]: start }) => start <= s && (s < next(start) || !/min|^(1|5|23)h/.test(freq));
      expect(
        rows.filter((row) => !isStart(row) || !holds(row)),
        freq,
      ).toEqual([]);
    }
  },
);
