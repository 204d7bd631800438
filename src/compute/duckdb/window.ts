// A window that has no vector form.
import type { Column } from '../../../io/table/column.js';
import type { Window, WindowContext } from '../../expr/functions/definition.js';
import { definitionOf } from '../../expr/functions/index.js';
import type { TypedCall } from '../../expr/tree.js';
import type { KernelName } from '../means.js';
import { select } from './query.js';

interface Given {
  /** The number of each row's group. */
  readonly groups: Column;
  readonly args: readonly Column[];
  /** Undefined if it is 0 in every row. */
  state(name: string): Column | undefined;
}

export async function sqlWindow(call: TypedCall, given: Given, on: KernelName, step: string): Promise<Column> {
  const columns = [given.groups];
  const aliasOf = (column: Column): string => `c${columns.push(column) - 1}`;
  let [from, depth] = ['(select rowid as r, * from t)', 0];
  const context: WindowContext = {
    call,
    over: (frame, order = 'r') => `over (partition by c0 order by ${order} ${frame})`,
    state(name) {
      const column = given.state(name);
      return column ? aliasOf(column) : '0';
    },
    inner(sql) {
      from = `(select *, ${sql} as w${++depth} from ${from})`;
      return `w${depth}`;
    },
  };
  const items = [{ sql: (definitionOf(call.fn) as Window).sql(given.args.map(aliasOf), context), type: call.type }];
  return (await select({ items, from: `${from} order by r` }, columns, given.groups.length, on, step))[0]!;
}
