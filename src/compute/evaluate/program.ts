// The evaluator. It runs each part of an expression by its vector form, and hands DuckDB only the parts that have none.
import { Pool } from '../../../io/table/pool.js';
import { scratch } from '../../../io/table/scratch.js';
import { typeName } from '../../../io/table/types.js';
import { flat, laneOf, type Rows, type Vector } from '../../../io/table/vector.js';
import { isNullLiteral } from '../../expr/coerce.js';
import { seesNulls } from '../../expr/functions/index.js';
import { literal } from '../../expr/literals.js';
import { canFail, lacksSql } from '../../expr/sql.js';
import { identityOf, some, type Typed, type TypedCall, type TypedCast } from '../../expr/tree.js';
import { KERNEL_ROWS, sqlExpression } from '../duckdb/expression.js';
import { uncoded, VECTOR_ROWS } from '../loops.js';
import type { Means } from '../means.js';
import { lazyCase, lazyCoalesce } from './choices.js';
import { failingAs, type Run } from './form.js';
import { formOf } from './forms.js';
import { type Node, Scope } from './scope.js';
import { constantOf } from './values.js';

/** What all the parts of a program may take for the rows in hand. */
const MAX_BYTES = 2 ** 25;
const COSTS = { number: 1, text: 4, kernel: 200 };
/** Up to this, it is cheaper to compute every branch for every row than to part the rows. */
const MAX_EAGER_COST = 60;

const LAZY: Record<string, (node: Node, scope: Scope) => Promise<Vector>> = { case: lazyCase, coalesce: lazyCoalesce };

async function valuesOf(nodes: readonly Node[], scope: Scope): Promise<Vector[]> {
  const values: Vector[] = [];
  for (const node of nodes) values.push(await scope.value(node));
  return values;
}

export class Program {
  readonly roots: readonly Node[];
  readonly #pool = scratch.own(new Pool());
  readonly #nodes = new Map<string, Node>();
  readonly #ids = new Map<Node, number>();
  #usesKernel = false;

  /** `step` names it in errors. */
  constructor(
    exprs: readonly Typed[],
    private readonly means: Means,
    readonly step: string,
  ) {
    this.roots = exprs.map((expr) => this.#compile(expr));
  }

  /** Each question to DuckDB takes milliseconds, so it is asked about many rows at once. */
  get pace(): number {
    const room = Math.max(16, Math.floor(MAX_BYTES / (16 * (1 + this.#nodes.size))));
    return Math.min(room, this.#usesKernel ? KERNEL_ROWS : VECTOR_ROWS);
  }

  /** A vector for each expression. */
  run(rows: Rows): Promise<Vector[]> {
    return valuesOf(this.roots, new Scope(rows)).catch(failingAs(this.step));
  }

  #compile(expr: Typed): Node {
    if (!('args' in expr)) {
      const compute = ({ count }: Scope): Vector => constantOf(expr.type, 'value' in expr ? expr.value : null, count);
      const cost = expr.kind === 'literal' ? 0 : laneOf(expr.type) === 'span' ? COSTS.text : COSTS.number;
      const column = expr.kind === 'column' ? expr.name : null;
      return this.#shared(identityOf(expr), { expr, args: [], column, guards: false, cost, pool: this.#pool, compute });
    }
    const form = this.#formOf(expr);
    // As in SQL, the other arguments are then not computed, and so cannot fail.
    if (form && !seesNulls(expr) && expr.args.some(isNullLiteral)) return this.#compile(literal(null, expr.type));
    const inputs = form ? (form.reads?.(expr) ?? expr.args) : this.#inputsOfSql(expr);
    const args = inputs.map((input) => this.#compile(input));
    const columns = new Set(args.map(({ column }) => column).filter((column) => column !== null));
    const later = args.slice(1);
    const laterCost = later.reduce((sum, { cost }) => sum + cost, 0);
    const isCheap = laterCost <= MAX_EAGER_COST && laneOf(expr.type) !== 'boxed';
    const fn = expr.kind === 'call' ? expr.fn : 'cast';
    const guards =
      !!form && (fn in LAZY || fn === 'and' || fn === 'or') && !(isCheap && !args.some((arg) => canFail(arg.expr)));
    let run: Run | undefined;
    const eagerly = async (scope: Scope): Promise<Vector> => {
      run ??= form!.prepare(expr, this.#pool);
      const values = (await valuesOf(args, scope)).map(uncoded);
      return run(values.every(({ form }) => form === 'constant') ? values.with(0, flat(values[0]!)) : values);
    };
    const inSql = form ? undefined : sqlExpression(expr, inputs, this.means.kernel, this.step);
    const node: Node = {
      expr,
      args,
      column: columns.size > 1 ? undefined : columns.size === 0 ? null : [...columns][0],
      guards,
      cost: (form ? COSTS.number : COSTS.kernel) + (args[0]?.cost ?? 0) + laterCost,
      pool: this.#pool,
      compute: inSql
        ? async (scope) => inSql(await valuesOf(args, scope), scope.count)
        : guards && fn in LAZY
          ? (scope) => LAZY[fn]!(node, scope)
          : eagerly,
    };
    this.#usesKernel ||= !form;
    const parts = inputs === expr.args ? args.map((arg) => this.#ids.get(arg)) : identityOf(expr);
    return this.#shared(`${fn} ${typeName(expr.type)} ${parts}`, node);
  }

  /** What has no SQL always needs its form, as does any condition that guards it. */
  #formOf(expr: TypedCall | TypedCast): ReturnType<typeof formOf> {
    return this.means.vectors || some<Typed>(expr, lacksSql) ? formOf(expr) : undefined;
  }

  /** The columns, and the outermost parts with vector forms, below a part that has none. */
  #inputsOfSql({ args }: TypedCall | TypedCast): Typed[] {
    return args.flatMap((arg) => {
      if (!('args' in arg)) return arg.kind === 'column' ? [arg] : [];
      return this.#formOf(arg) ? [arg] : this.#inputsOfSql(arg);
    });
  }

  #shared(identity: string, node: Node): Node {
    if (!this.#nodes.has(identity)) {
      this.#nodes.set(identity, node);
      this.#ids.set(node, this.#ids.size);
    }
    return this.#nodes.get(identity)!;
  }
}
