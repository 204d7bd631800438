// Gathers neighbouring relational steps into one SQL statement. A column that no expression reads goes around the kernel.
import { type DataType, type Field, INT64, type Schema } from '../../io/table/types.js';
import type { Condition } from '../../io/table/where.js';
import { toSql } from '../expr/sql.js';
import { as } from '../expr/sql-text.js';
import type { Typed } from '../expr/tree.js';
import type { Named } from '../plan/nodes.js';
import type { SqlStep, Step } from '../worker/ops.js';
import { conditionOf } from './conditions.js';

/** A column of the input batch, or one that the SQL so far has made. */
type Slot = { readonly type: DataType } & ({ readonly input: string } | { readonly alias: string });

export interface Computed extends Field {
  readonly sql: string;
}

/** One `select … group by`. Its keys come first in the result. */
export interface Grouping {
  readonly keys: readonly Computed[];
  readonly values: readonly Computed[];
  /** SQL to group by besides the keys. */
  readonly by?: readonly string[];
}

/** DuckDB's planning time grows faster than a statement's depth. */
const MAX_LAYERS = 40;

export class Query {
  /** What it does, briefly for a task's name and at length for an error. */
  readonly labels: string[] = [];
  /** Set by a step that gives partial results. Nothing may be added after that. */
  divisible = false;
  /** Set by a window, which may give its rows in another order. */
  reorders = false;
  readonly #details: string[] = [];
  /** The first filters, while they need no SQL. If SQL follows it has them too, for a kernel that reads the file itself. */
  readonly #plain: { readonly condition: Condition; readonly sql: () => string }[] = [];
  #slots: Map<string, Slot>;
  readonly #reads = new Map<string | null, string>();
  #from = '(select rowid as r, * from t)';
  #layers = 0;
  #aliases = 0;
  #keepsRows: SqlStep['keepsRows'] = 'all';

  constructor(schema: Schema) {
    this.#slots = new Map(schema.map(({ name, type }) => [name, { type, input: name }]));
  }

  get isFull(): boolean {
    // After a window the rows are out of order, which `list` and a part-by-part aggregate must not see.
    return this.#layers >= MAX_LAYERS || this.reorders;
  }

  get isGrouped(): boolean {
    return this.#keepsRows === 'none';
  }

  get usesKernel(): boolean {
    return this.#layers > 0;
  }

  describe(label: string, detail: string): void {
    if (this.labels.at(-1) !== label) this.labels.push(label);
    this.#details.push(`${label} ${detail}`);
  }

  column(name: string): Computed {
    const slot = this.#slots.get(name)!;
    return { name, type: slot.type, sql: 'alias' in slot ? slot.alias : this.#read(slot.input) };
  }

  /** An integer that grows with the row's place in the frame. Not after a grouping. */
  order(): string {
    return this.#read(null);
  }

  sql(expr: Typed): string {
    return toSql(expr, (name) => this.column(name).sql);
  }

  /** The alias that the next `extend` will give to its value at `position`. */
  alias(position: number): string {
    return `e${this.#aliases + position}`;
  }

  /** Computes values beside the columns that there are, and returns their aliases. */
  extend(values: readonly string[]): string[] {
    const aliases = values.map(() => `e${this.#aliases++}`);
    if (values.length > 0)
      this.#layer(`select *, ${values.map((sql, i) => `${sql} as ${aliases[i]}`).join(', ')} from ${this.#rows()}`);
    return aliases;
  }

  /** Makes these the columns. */
  output(columns: readonly (Computed | Named)[]): void {
    const made = columns.flatMap((column) =>
      'sql' in column
        ? [column]
        : column.expr.kind === 'column'
          ? []
          : [{ name: column.name, type: column.expr.type, sql: this.sql(column.expr) }],
    );
    const aliases = this.extend(made.map(({ sql, type }) => as(sql, type)));
    const slots = new Map(made.map(({ name, type }, i): [string, Slot] => [name, { type, alias: aliases[i]! }]));
    this.#slots = new Map(
      columns.map((column) => [
        column.name,
        slots.get(column.name) ?? this.#slots.get(((column as Named).expr as { name: string }).name)!,
      ]),
    );
  }

  filter(predicate: Typed): void {
    const slots = this.#slots;
    const inputOf = (name: string): string => (slots.get(name) as { input: string }).input;
    const condition = this.usesKernel ? undefined : conditionOf(predicate, inputOf);
    if (condition) {
      this.#plain.push({ condition, sql: () => toSql(predicate, (name) => this.#read(inputOf(name))) });
      return;
    }
    this.#layer(`select * from ${this.#rows()} where ${this.sql(predicate)}`);
    if (this.#keepsRows === 'all') this.#keepsRows = 'some';
  }

  /** The rows of all the groupings, which must have the same columns. */
  group(groupings: readonly Grouping[]): void {
    const columns = [...groupings[0]!.keys, ...groupings[0]!.values];
    const aliases = columns.map(() => `e${this.#aliases++}`);
    const selects = groupings.map(({ keys, values, by = [] }) => {
      const items = [...keys, ...values].map(({ sql, type }, i) => `${as(sql, type)} as ${aliases[i]}`);
      const groups = [...keys.map(({ sql }) => sql), ...by];
      // The count makes it an aggregate, with one row, even when nothing else is asked for.
      return `select ${[...items, 'count(*) as r'].join(', ')} from source${groups.length > 0 ? ` group by ${groups.join(', ')}` : ''}`;
    });
    this.#layer(
      `with source as ${groupings.length > 1 ? 'materialized ' : ''}(select * from ${this.#rows()}) ${selects.join(' union all ')}`,
    );
    this.#slots = new Map(columns.map(({ name, type }, i) => [name, { type, alias: aliases[i]! }]));
    this.#keepsRows = 'none';
  }

  /** The step for each partition. */
  finish(): (partition: number) => Step {
    const slots = [...this.#slots];
    const parts = this.#plain.map(({ condition }) => condition);
    const where: Condition | undefined = parts.length > 0 ? { kind: 'all', parts } : undefined;
    if (!this.usesKernel) {
      const step: Step = {
        kind: 'select',
        from: slots.map(([, slot]) => (slot as { input: string }).input),
        to: slots.map(([name]) => name),
        where,
      };
      return () => step;
    }
    const items: string[] = [];
    const outputs = slots.map(([name, slot]) => ({
      name,
      type: slot.type,
      from: 'alias' in slot ? items.push(slot.alias) - 1 : slot.input,
    }));
    if (this.#keepsRows === 'some') items.push('cast(r as integer)');
    if (items.length === 0) items.push(as('0', INT64));
    const sql = `select ${items.map((item, i) => `${item} as o${i}`).join(', ')} from ${this.#from}${this.reorders && !this.isGrouped ? ' order by r' : ''}`;
    const step = {
      kind: 'sql',
      sql,
      where,
      reads: [...this.#reads.keys()],
      outputs,
      keepsRows: this.#keepsRows,
      divisible: this.divisible,
      label: this.#details.join(', then ').slice(0, 400),
    } as const;
    return (partition) => ({ ...step, partition });
  }

  /** What the next layer selects from. */
  #rows(): string {
    if (this.usesKernel || this.#plain.length === 0) return this.#from;
    return `(select * from ${this.#from} where ${this.#plain.map(({ sql }) => sql()).join(' and ')})`;
  }

  #read(input: string | null): string {
    if (!this.#reads.has(input)) this.#reads.set(input, `c${this.#reads.size}`);
    return this.#reads.get(input)!;
  }

  #layer(select: string): void {
    this.#from = `(${select})`;
    this.#layers++;
  }
}
