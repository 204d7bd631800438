import { describe, expect, test } from 'vitest';
import { spanAt, zoneOf } from '../../src/expr/zones.ts';
import { col, fromColumns, readParquet } from '../../src/index.ts';
import { effort } from '../support/effort.js';
import { folder } from '../support/files.js';
import { arrays, failure } from '../support/frames.js';
import { sql } from '../support/oracle.js';
import { generator } from '../support/random.js';

const one = fromColumns({ n: [1], x: [1.5], seconds: [1_700_000_000.123_456_7] });
const texts = (df, formulas) =>
  df.assign(Object.fromEntries(formulas.map((text, i) => [`t${i}`, `cast(${text} as string)`])));
const textsOf = async (df, formulas) => (await arrays(texts(df, formulas))).map((row) => row.slice(df.columns.length));

describe('arithmetic', () => {
  // With `n` among its arguments a call runs on rows, and with 1 in its place it is worked out beforehand.
  const CASES = {
    "dateAdd('2024-01-31', n, 'mo')": '2024-02-29',
    "dateAdd('1968-02-29 10:00', n, 'y')": '1969-02-28 10:00:00',
    "dateAdd('1969-12-31', n, 'h')": '1969-12-31 01:00:00',
    "dateAdd(cast('2024-01-01 00:00:00.001' as timestamp(ms)), n, 'ns')": '2024-01-01 00:00:00.001000001',
    "dateDiff(dateAdd('2023-02-27', n, 'd'), '2023-01-31', 'mo')": '1',
    "dateDiff('2024-01-01 00:00', dateAdd('2024-01-01 23:30', n, 'h'), 'd')": '-1',
    "toEpoch(dateAdd('1969-12-31 23:59:59.5', n, 'ms'), 's')": '-1',
    "toEpoch(makeDate(1969, 12, n), 'y')": '-1',
    "fromEpoch(n, 'mo')": '1970-02-01 00:00:00',
    "fromEpoch(x, 'h')": '1970-01-01 01:30:00',
    "fromEpoch(seconds, 's')": '2023-11-14 22:13:20.1234567',
    "fromEpoch(cast(-x as decimal(5,2)), 's')": '1969-12-31 23:59:58.5',
    "toLocal(makeDate(1850, n, n), 'Europe/Amsterdam') > '1850-01-01 00:17'": 'true',
    "toLocal(makeDate(1850, n, n), 'America/New_York')": '1849-12-31 19:03:58',
    "toLocal(makeDate(9999, 7, n), 'Australia/Lord_Howe')": '9999-07-01 10:30:00',
    "toLocal(makeDate(2024, n, n), '-03:30')": '2023-12-31 20:30:00',
    "fromLocal(dateAdd('2024-11-03 00:30', n, 'h'), 'America/New_York')": '2024-11-03 05:30:00+00',
    "fromLocal(dateAdd('2024-03-10 01:30', n, 'h'), 'America/New_York')": '2024-03-10 07:30:00+00',
    "fromLocal(dateAdd('2011-12-30 11:00', n, 'h'), 'Pacific/Apia')": '2011-12-30 22:00:00+00',
  };

  test.each(['n', '1'])('is exact, with %s as the number', async (n) => {
    const [found] = await textsOf(
      one,
      Object.keys(CASES).map((text) => text.replace(/\bn\b/g, n)),
    );
    expect(Object.fromEntries(Object.keys(CASES).map((text, i) => [text, found[i]]))).toEqual(CASES);
  });

  test('agrees with DuckDB, and dateDiff undoes dateAdd', async () => {
    const path = `${folder()}/moments.parquet`;
    const moment = (salt) =>
      `timestamp '1965-01-27' + to_months((hash(i, ${salt}) % 120)::int) + to_hours((hash(i, ${salt}, 1) % 20)::int * 7)`;
    await sql(
      `copy (select ${moment(1)} as a, ${moment(2)} as b, i % 61 - 30 as n from range(${effort(300, 20_000)}) t(i)) to '${path}'`,
    );
    const units = { ms: 'millisecond', min: 'minute', h: 'hour', d: 'day', w: 'week', mo: 'month', y: 'year' };
    const pairs = Object.entries(units).flatMap(([unit, word]) => [
      [`dateAdd(a, n, '${unit}')`, `a + n * interval 1 ${word}`],
      [`dateDiff(a, b, '${unit}')`, `date_sub('${word}', b, a)`],
      [`dateDiff(dateAdd(a, n, '${unit}'), a, '${unit}')`, 'n'],
    ]);
    pairs.push(...['quarter', 'week', 'isoYear', 'dayOfYear'].map((fn) => [`${fn}(a)`, `${fn}(a)`]));
    expect(
      await textsOf(
        await readParquet(path),
        pairs.map(([text]) => text),
      ),
    ).toEqual(await sql(`select ${pairs.map(([, text]) => `(${text})::varchar`)} from '${path}'`));
  });

  test('a moment that is worked out from fixed values is a plain bound for a scan', async () => {
    const df = fromColumns({ day: [new Date(0)] }, { types: { day: 'date' } });
    expect(await df.filter("day >= dateAdd('2024-01-01', -7, 'd')").explain()).toContain("day >= '2023-12-25'");
  });

  test.each([
    ['makeDate(2023, n + 1, 29)', '"2023-2-29" is not a date'],
    ["dateAdd('2024-01-01', x, 'd')", '"1.5" in x cannot be cast to int64'],
    ["dateAdd('2024-01-01', 1.5, 'd')", 'whole number'],
    ["dateAdd('2300-01-01', n, 'ns')", 'overflow'],
    ["dateAdd('2024-01-01', n * 9000000000000000000, 'y')", 'overflow'],
    ["fromEpoch(x / 7, 's')", 'without changing it'],
    ["dateAdd('01/02/2024', n, 'd')", 'is not a date or a timestamp'],
    ["dateAdd('2024-01-01', n, 'days')", "Did you mean 'd'?"],
    ["dateAdd('day', 1, makeDate(n, n, n))", 'the unit comes last'],
    ['makeDate(n, n, n) + 1', 'write dateAdd('],
    ["fromEpoch(n, 'M')", "Did you mean 'mo'?"],
    ["fromEpoch(n, 'minute')", "Did you mean 'min'?"],
    ["truncate('2024-01-01', '15T')", "Did you mean '15min'?"],
    ["toLocal('2024-01-01', 'New York')", 'Did you mean "America/New_York"?'],
    ["toLocal('2024-01-01', 'Europe/Pariss')", 'Did you mean "Europe/Paris"?'],
    ["toLocal('2024-01-01', 'BST')", 'is not a time zone'],
    ["fromLocal(fromLocal('2024-01-01', 'UTC'), 'UTC')", 'is an instant already'],
  ])('%s is refused', async (text, words) => {
    expect((await failure(() => one.assign({ made: text }).toRows())).message).toContain(words);
  });

  test('each function is a method of the builder', async () => {
    const made = col('n').fromEpoch('d').dateAdd(col('n'), 'h').toLocal('Asia/Kathmandu');
    expect(await one.assign({ made }).select('made').toRows()).toEqual([{ made: new Date('1970-01-02T06:30Z') }]);
  });
});

describe('zones', () => {
  const ODD = ['Africa/Casablanca', 'America/Boa_Vista', 'Africa/Cairo', 'Pacific/Apia', 'Australia/Lord_Howe'];

  test.each(effort(ODD.slice(0, 2), Intl.supportedValuesOf('timeZone')))('the table of %s agrees with Intl', (name) => {
    const [zone, r] = [zoneOf(name), generator(1)];
    const { format } = new Intl.DateTimeFormat('sv', {
      timeZone: name,
      day: 'numeric',
      hour: 'numeric',
      minute: 'numeric',
      second: 'numeric',
    });
    const instants = [
      ...zone.starts.slice(1, -1).flatMap((start) => [start - 1, start]),
      ...r.list(effort(300, 3000), () => r.below(2 ** 20) * r.pick([4001, -4001, 1_000_003])),
      Date.UTC(2000, 9, 12) / 1000,
    ];
    const wrong = instants.filter((instant) => {
      const wall = new Date((instant + spanAt(zone, 'starts', instant).offset) * 1000);
      const parts = [wall.getUTCDate(), wall.getUTCHours(), wall.getUTCMinutes(), wall.getUTCSeconds()];
      return (
        String(
          format(instant * 1000)
            .match(/\d+/g)
            .map(Number),
        ) !== String(parts)
      );
    });
    expect(wrong).toEqual([]);
  });

  test('agree with DuckDB', async () => {
    const path = `${folder()}/instants.parquet`;
    const rows = effort(400, 50_000);
    await sql(
      `copy (select timestamp '1880-01-01' + to_seconds((hash(i) % 4500000000)::bigint) as t from range(${rows}) t(i)) to '${path}'`,
    );
    const zones = effort(['Pacific/Chatham'], ['Pacific/Chatham', 'America/New_York', 'Europe/London', ...ODD]);
    // In a fold DuckDB takes the later instant, so the way back is compared by what the clock shows.
    const there = (zone) => [`toLocal(t, '${zone}')`, `toLocal(fromLocal(t, '${zone}'), '${zone}')`];
    const theirs = (zone) => [
      `timezone('${zone}', t::timestamptz)::varchar`,
      `timezone('${zone}', timezone('${zone}', t))::varchar`,
    ];
    expect(await textsOf(await readParquet(path), zones.flatMap(there))).toEqual(
      await sql(`select ${zones.flatMap(theirs)} from '${path}'`),
    );
  });
});
