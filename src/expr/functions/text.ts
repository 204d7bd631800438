import { BOOL, type DataType, INT64, isNested, STRING } from '../../../io/table/types.js';
import { grouped } from '../../../io/wording.js';
import { convert, expect, expectInteger, expectType, isNullLiteral } from '../coerce.js';
import { literalOf } from '../literals.js';
import { raise } from '../sql-text.js';
import type { Typed } from '../tree.js';
import { type Returns, type Scalar, scalar } from './definition.js';
import { orAmongItems } from './nested.js';
import { inHalves } from './operators.js';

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

/** DuckDB's own leave tabs and line ends. */
const SPACE = '[\\s\\v\\pZ]+';

function trimming(sqlName: string, where: string, space: string): Scalar<'string'> {
  return {
    ...onText(
      sqlName,
      'text, characters?',
      'string',
      `Without white space, or any of \`characters\`, at ${where}`,
      'trim',
    ),
    sql: ([x, characters]) =>
      characters ? `${sqlName}(${x}, ${characters})` : `regexp_replace(${x}, '${space}', '', 'g')`,
  };
}

/** So that a wrong length cannot fill the memory. */
export const MAX_PADDED = 10_000;
export const PADDED_TOO_FAR = `is more than the ${grouped(MAX_PADDED)} characters that a text can be padded to`;

const isModest = (length: Typed): boolean => length.kind === 'literal' && Number(length.value) <= MAX_PADDED;

function padding(sqlName: string, where: string): Scalar<'string'> {
  return scalar({
    params: 'text, length, fill?',
    doc: `With \`fill\`, by default a space, repeated ${where} it up to \`length\` characters. A longer text stays whole`,
    returns: 'string',
    total: ({ args }) => isModest(args[1]!),
    vector: 'pad',
    check: ([x, length, fill = literalOf(' ')]) => ({
      args: [expectType(x!, STRING), convert(expectInteger(length!), INT64), expectType(fill, STRING)],
      type: STRING,
    }),
    // The length comes first, so that one which is no int64 fails beside a null value too, as any argument does.
    sql: ([x, length, fill], { args }) =>
      `case when ${args.some(isNullLiteral) || `${length} is null`} then null when ${x} is null or ${fill} is null then null
        when ${length} > ${MAX_PADDED} then ${raise(`cast(${length} as varchar)`, PADDED_TOO_FAR)}
        when ${length} <= length(${x}) or ${fill} = '' then ${x}
        else ${sqlName}(${x}, cast(least(greatest(${length}, 0), ${MAX_PADDED}) as integer), ${fill}) end`,
  });
}

export const TEXT = {
  lower: onText('lower', 'text', 'string', 'In lower case', 'letterCase'),
  upper: onText('upper', 'text', 'string', 'In upper case', 'letterCase'),
  trim: trimming('trim', 'either end', `^${SPACE}|${SPACE}$`),
  trimStart: trimming('ltrim', 'the start', `^${SPACE}`),
  trimEnd: trimming('rtrim', 'the end', `${SPACE}$`),
  padStart: padding('lpad', 'before'),
  padEnd: padding('rpad', 'after'),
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
  find: scalar({
    params: 'text, part',
    doc: 'Where `part` first starts, counted from 0, or -1',
    returns: 'number',
    total: true,
    vector: 'find',
    check: (args) => ({ args: args.map((arg) => expectType(arg, STRING)), type: INT64 }),
    sql: ([x, part]) => `(strpos(${x}, ${part}) - 1)`,
  }),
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
  split: onText('string_split', 'text, separator', 'strings', 'The list of its parts. `separator` is plain text'),
  join: scalar({
    params: 'list, separator',
    doc: "A list's items as text, with `separator` between them. Null if any is null",
    returns: 'string',
    total: true,
    vector: 'join',
    check: ([list, separator]) => ({
      args: [
        convert(
          expect(
            list!,
            'a list of plain values',
            (type) => type.kind === 'list' && !isNested(type.item),
            TYPES.strings,
          ),
          TYPES.strings,
        ),
        expectType(separator!, STRING),
      ],
      type: STRING,
    }),
    // DuckDB's own takes only a fixed separator, and skips nulls.
    sql: ([list, separator]) =>
      `case when list_count(${list}) = length(${list}) then substring(coalesce(array_to_string(list_transform(${list}, lambda joined: ${separator} || joined), ''), ''), length(${separator}) + 1) end`,
  }),
  concat: scalar({
    params: 'x, …',
    doc: '`a \\|\\| b`: the values as text, joined. Null if any is null',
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
    sql: (args) => inHalves(args, '||'),
  }),
};
