// Random chains of merges against native DuckDB, which also writes the tables.
import { join } from 'node:path';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { createEngine, readParquet } from '../../src/index.ts';
import { engineFor } from '../../src/runtime/engine.ts';
import { effort } from '../support/effort.js';
import { folder } from '../support/files.js';
import { checkedRows } from '../support/frames.js';
import { literal, sql } from '../support/oracle.js';
import { generator } from '../support/random.js';

// DDF_SEEDS=5000 runs more of them.
const SEEDS = Number(process.env.DDF_SEEDS ?? effort(8, 600));
const HOWS = ['inner', 'inner', 'inner', 'inner', 'left', 'right', 'outer', 'semi', 'anti'];
const KEY_TYPES = ['bigint', 'bigint', 'integer', 'smallint', 'double', 'decimal(12,2)', 'decimal(25,0)'];

const tiny = createEngine({ workers: 1, memoryLimit: '170MB' });
afterAll(() => tiny.close());

/** A frame beside its SQL. Numbers of any type can be merged with each other, and so can texts. */
class Chains {
  #names = 0;
  #tables = [];

  constructor(r, scale) {
    Object.assign(this, { r, scale, folder: folder() });
  }

  #key(rows) {
    const { r, scale } = this;
    const [draw, domain] = [() => `hash(i, ${r.below(1e6)})`, r.pick([3, scale / 10, scale, scale])];
    const value = r.pick([
      `${draw()} % ${domain}`,
      `i % ${Math.max(1, Math.min(rows, 30_000))}`,
      `case when ${draw()} % 2 = 0 then 1 else ${draw()} % ${domain} end`,
    ]);
    return `case when ${draw()} % 100 >= ${r.pick([0, 0, 10, 60])} then (${value})::bigint - 1 end`;
  }

  async table() {
    const { r } = this;
    if (this.#tables.length > 0 && r.chance(0.15)) return this.#renamed(r.pick(this.#tables));
    const [n, rows] = [this.#names++, r.pick([0, 4, this.scale / 10, this.scale / 2, this.scale, 2 * this.scale])];
    const path = join(this.folder, `${n}.parquet`);
    const spread = r.chance(0.15) ? '* 1000003::bigint' : `::${r.pick(KEY_TYPES)}`;
    await sql(`copy (select (${this.#key(rows)})${spread} as n${n}a, (${this.#key(rows)})::${r.pick(KEY_TYPES)} as n${n}b,
        'é' || (${this.#key(rows)}) as t${n}, (hash(i, ${n}) % 10)::bigint as v${n} from range(${rows}) t(i))
      to ${literal(path)} (row_group_size 2048)`);
    const read = await readParquet(path, { blockSize: 1 });
    const df = r.chance(0.5) && rows <= 200 ? read.repartition({ npartitions: r.pick([2, 7]) }) : read;
    this.#tables.push({ df, sql: `from ${literal(path)}` });
    return this.#tables.at(-1);
  }

  #renamed({ df, sql: query }) {
    const names = df.columns.map((name) => [name, `${name}_${this.#names++}`]);
    return { df: df.rename(new Map(names)), sql: `select ${names.map((pair) => pair.join(' as '))} from (${query})` };
  }

  #condition({ columns }, depth = 0) {
    const { r } = this;
    if (depth < 2 && r.chance(0.35))
      return `(${r.list(2, () => this.#condition({ columns }, depth + 1)).join(depth === 0 ? ' or ' : ' and ')})`;
    const name = r.pick(columns);
    if (name.startsWith('t')) return r.pick([`${name} < 'é3'`, `${name} is null`, `not (${name} is null)`]);
    const other = r.pick(columns.filter((column) => !column.startsWith('t')));
    const tests = ['< 3', '> 1', 'between 0 and 7', 'in (0, 1, 5)', '!= 0', 'is not null', 'is null', `<= ${other}`];
    return r.chance(0.1) ? `coalesce(${name}, 0) < 2` : `${name} ${r.pick(tests)}`;
  }

  /** Perhaps a filter, and perhaps a group-by. */
  stepped(given) {
    const { r } = this;
    let { df, sql: query } = given;
    if (r.chance(0.4)) {
      const condition = this.#condition(df);
      [df, query] = [df.filter(condition), `from (${query}) where ${condition}`];
    }
    if (!r.chance(0.2)) return { df, sql: query };
    const keys = [...new Set(r.list(2, () => r.pick(df.columns)))];
    const [count, least] = [`v${this.#names++}`, `n${this.#names++}`];
    const of = r.pick(df.columns.filter((name) => !name.startsWith('t')));
    return {
      df: df.groupBy(keys).agg({ [count]: 'count()', [least]: `min(${of})` }),
      sql: `select ${keys}, count(*) as ${count}, min(${of}) as ${least} from (${query}) group by all`,
    };
  }

  merged(left, right) {
    const { r } = this;
    const [how, leftOn, rightOn] = [r.pick(HOWS), [], []];
    for (let keys = r.pick([1, 1, 1, 2]); keys > 0; keys--) {
      const isText = r.chance(0.2) && [left, right].every(({ df }) => df.columns.some((name) => name.startsWith('t')));
      for (const [names, { df }] of [
        [leftOn, left],
        [rightOn, right],
      ])
        names.push(r.pick(df.columns.filter((name) => name.startsWith('t') === isText)));
    }
    const shared = leftOn.length === 1 && r.chance(0.4) ? leftOn[0] : undefined;
    const df = shared
      ? left.df.merge(right.df.rename({ [rightOn[0]]: shared }), { on: shared, how })
      : left.df.merge(right.df, { leftOn, rightOn, how });
    const isEither = shared && !['semi', 'anti'].includes(how);
    const items = df.columns.map((name) =>
      isEither && name === shared ? `coalesce(${name}, ${rightOn}) as ${name}` : name,
    );
    const on = leftOn.map((name, i) => `${name} = ${rightOn[i]}`).join(' and ');
    return {
      df,
      sql: `select ${items} from (${left.sql}) ${how === 'outer' ? 'full' : how} join (${right.sql}) on ${on}`,
    };
  }

  /** Keys that repeat on both sides would soon give millions of rows, so such a merge is drawn again. */
  async chain(merges) {
    let left = this.stepped(await this.table());
    for (let done = 0; done < merges; ) {
      const inner = merges - done > 1 && this.r.chance(0.2) ? 1 : 0;
      const next = this.merged(left, await this.chain(inner));
      const [[rows]] = await sql(`select count(*) from (from (${next.sql}) limit ${4 * this.scale})`);
      if (rows === BigInt(4 * this.scale) || (rows === 0n && this.r.chance(0.7))) continue;
      [left, done] = [this.stepped(next), done + 1 + inner];
    }
    return left;
  }
}

const inOrder = (rows) =>
  rows.map((row) => row.map((value) => (value === null || value[0] === 'é' ? value : Number(value))).join()).sort();

test.each(Array.from({ length: SEEDS }, (_, seed) => seed))(
  'random chain of merges %i agrees with the oracle',
  async (seed) => {
    const r = generator(seed);
    const scale = seed % 10 === 0 ? 20_000 : 100;
    const { df, sql: query } = await new Chains(r, scale).chain(2 + r.below(5));
    const wanted = inOrder(await sql(query));
    const { budget } = engineFor();
    const roomy = budget.blockSize;
    onTestFinished(() => void Object.assign(budget, { blockSize: roomy }));
    // With small blocks, small tables take the paths of large ones.
    for (const [blockSize, engine] of [[roomy], [scale * r.pick([0.5, 5])], [roomy, tiny]]) {
      budget.blockSize = blockSize;
      const rows = await checkedRows(df, { engine });
      const found = inOrder(rows.map((row) => df.columns.map((name) => row[name])));
      expect(found, `blocks of ${blockSize}: ${query}`).toEqual(wanted);
    }
  },
);
