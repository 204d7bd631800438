import { invalid } from '../../io/errors.js';
import { emptyBatch } from '../../io/table/column.js';
import { namesOf, type Schema } from '../../io/table/types.js';
import { quoted } from '../../io/wording.js';
import { extend } from '../lower/chain.js';
import { executeOne } from '../lower/execute.js';
import { checkDistinct } from '../plan/columns.js';
import { memoryAt } from '../plan/memory.js';
import type { Plan } from '../plan/nodes.js';
import type { RunOptions } from '../runtime/engine.js';

/** Learns the result's schema by running the query on no rows. */
export async function userSql(input: Plan, text: string, options: RunOptions): Promise<Plan> {
  const folded = namesOf(input.schema).map((name) => name.toLowerCase());
  const clash = folded.find((name, i) => folded.indexOf(name) < i);
  if (clash !== undefined)
    throw invalid(
      `mapSql: SQL cannot tell apart the columns named ${quoted(clash)} in any letter case.`,
      'Rename one first.',
    );
  // As a subquery it can only be a query, so it leaves nothing behind in the kernel.
  const sql = `select * from (${text.replace(/[\s;]+$/, '')}\n)`;
  const schema = await executeOne<Schema>(
    {
      plan: memoryAt(emptyBatch(input.schema), [0, 0]),
      open: () => ({
        lower: ({ parts: [chain] }, graph) => ({
          tasks: [graph.seal(extend(chain!, 'mapSql', { kind: 'userSql', sql }), 0, { kind: 'schema' })],
          finish: ([parcel]) => parcel!.value as Schema,
        }),
      }),
    },
    options,
  );
  checkDistinct(namesOf(schema), 'mapSql');
  return { kind: 'userSql', inputs: [input], sql, schema };
}
