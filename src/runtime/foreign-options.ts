// What pandas, Dask, Polars and DuckDB call ddf's options.
import { folded } from '../../io/foreign-names.js';

/** Each of ddf's, with the others' names for it. One of those may stand for several, which different methods take. */
const OTHER_NAMES: Readonly<Record<string, string>> = {
  types: 'dtype dtypes schema schemaOverrides columnTypes parseDates',
  schema: 'meta types dtype',
  delimiter: 'sep separator delim',
  quote: 'quotechar',
  escape: 'escapechar',
  comment: 'commentPrefix commentChar',
  shortRows: 'nullPadding',
  names: 'newColumns columnNames',
  header: 'hasHeader',
  nullValues: 'naValues nullstr',
  onBadRow: 'onBadLines ignoreErrors',
  index: 'indexCol',
  partitionBy: 'partitionOn partitionCols',
  descending: 'ascending desc reverse',
  keep: 'idVars index',
  columns: 'valueVars on usecols',
  name: 'varName variableName',
  value: 'valueName',
  column: 'columns on',
  agg: 'aggfunc aggregateFunction',
  seed: 'randomState',
  direction: 'strategy',
  leftBy: 'byLeft',
  rightBy: 'byRight',
  suffixes: 'suffix lsuffix rsuffix',
  dropNulls: 'dropna',
  zone: 'tz timeZone',
  offset: 'skip',
};

/** The remedy for an option that is another library's name for one of the `known`. */
export function optionHint(given: string, known: readonly string[]): string | undefined {
  const own = known.find(
    (name) => Object.hasOwn(OTHER_NAMES, name) && OTHER_NAMES[name]!.split(' ').map(folded).includes(folded(given)),
  );
  if (own === undefined) return undefined;
  return given === 'ascending' ? 'Pass descending, with the opposite value.' : `In ddf it is ${own}.`;
}
