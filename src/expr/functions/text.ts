import { BOOL, type DataType, INT64, isNested, STRING } from '../../../io/table/types.js';
import { convert, expect, expectInteger, expectType } from '../coerce.js';
import { patternIn } from '../patterns.js';
import { type Returns, type Scalar, scalar } from './definition.js';
import { orAmongItems } from './nested.js';

const TYPES = { string: STRING, boolean: BOOL, strings: { kind: 'list', item: STRING } } satisfies Partial<
  Record<Returns, DataType>
>;

/** A function of text that DuckDB has under the name `sqlName`. */
function onText<R extends keyof typeof TYPES>(
  sqlName: string,
  params: string,
  returns: R,
  doc: string,
  vector?: string,
): Scalar<R> {
  return scalar({
    params,
    doc,
    returns,
    total: true,
    vector,
    check: (args) => ({ args: args.map((arg) => expectType(arg, STRING)), type: TYPES[returns] }),
    sql: (args) => `${sqlName}(${args.join(', ')})`,
  });
}

/** In halves, since DuckDB limits how deep an expression may be. */
function joinedSql(args: readonly string[]): string {
  const half = args.length >> 1;
  return half === 0 ? args[0]! : `(${joinedSql(args.slice(0, half))} || ${joinedSql(args.slice(half))})`;
}

export const TEXT = {
  lower: onText('lower', 'text', 'string', 'In lower case', 'letterCase'),
  upper: onText('upper', 'text', 'string', 'In upper case', 'letterCase'),
  trim: {
    ...onText('trim', 'text', 'string', 'Without white space at either end', 'trim'),
    // DuckDB's own leaves tabs and line ends.
    sql: ([x]) => `regexp_replace(${x}, '^[\\s\\v\\pZ]+|[\\s\\v\\pZ]+$', '', 'g')`,
  } satisfies Scalar<'string'>,
  length: scalar({
    params: 'x',
    doc: 'The characters (code points) of text, or the items of a list',
    returns: 'number',
    total: true,
    check: ([x]) => ({
      args: [expect(x!, 'text or a list', ({ kind }) => kind === 'string' || kind === 'list', STRING)],
      type: INT64,
    }),
    sql: ([x]) => `length(${x})`,
    vector: 'length',
  }),
  contains: orAmongItems(
    onText('contains', 'x, part', 'boolean', 'Whether `part` is in a text, an item of a list, or a key of a map'),
  ),
  startsWith: onText('starts_with', 'text, part', 'boolean', 'Whether it starts with `part`', 'hasPart'),
  endsWith: onText('ends_with', 'text, part', 'boolean', 'Whether it ends with `part`', 'hasPart'),
  substring: scalar({
    params: 'text, start, length?',
    doc: 'Characters from `start`, which counts from 0, or from the end if negative',
    returns: 'string',
    total: true,
    vector: 'substring',
    check: ([x, ...numbers]) => ({
      args: [expectType(x!, STRING), ...numbers.map((n) => convert(expectInteger(n), INT64))],
      type: STRING,
    }),
    sql([x, start, length]) {
      const most = 2 ** 31;
      const from = `case when ${start} < 0 then greatest(length(${x}) + ${start}, 0) when ${start} >= 0 then least(${start}, ${most}) end + 1`;
      return `substring(${x}, ${from}${length ? `, case when ${length} < 0 then 0 when ${length} >= 0 then least(${length}, ${most}) end` : ''})`;
    },
  }),
  replace: onText(
    'replace',
    'text, part, with',
    'string',
    'With every `part` replaced. `part` is plain text',
    'replace',
  ),
  matches: {
    ...onText('regexp_matches', 'text, pattern', 'boolean', 'Whether an RE2 pattern matches anywhere in it', 'matches'),
    total: ({ args }) => patternIn(args[1]!) !== undefined,
  } satisfies Scalar<'boolean'>,
  split: onText('string_split', 'text, separator', 'strings', 'The list of its parts. `separator` is plain text'),
  concat: scalar({
    params: 'x, …',
    doc: 'The values as text, joined. Null if any is null',
    returns: 'string',
    total: true,
    vector: 'concat',
    check: (args) => ({
      args: args.map((arg) =>
        convert(
          expect(arg, 'plain values', (type) => !isNested(type), STRING),
          STRING,
        ),
      ),
      type: STRING,
    }),
    sql: joinedSql,
  }),
};
