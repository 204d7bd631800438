// The parts of a task in words. They are the same for every partition of a stage.
import type { SortKey } from '../../io/table/order.js';
import { namesOf } from '../../io/table/types.js';
import { grouped } from '../../io/wording.js';
import { nameText } from '../expr/print.js';
import type { Part } from '../worker/meter.js';
import type { Route } from '../worker/ops.js';

export const namesText = (names: readonly string[]): string => names.map(nameText).join(', ') || 'none';

export const orderText = (by: readonly SortKey[]): string =>
  by.map(({ name, descending }) => nameText(name) + (descending ? ' descending' : '')).join(', ');

const READERS = { csv: 'readCsv', jsonl: 'readJsonl', arrow: 'readArrow', parquet: 'readParquet' };

export function filesIn(part: Part): string[] {
  if (!('pieces' in part)) return [];
  return part.pieces.map((piece) => ('text' in piece ? piece.text : piece).file.name);
}

function routeText(route: Route): string {
  if (route.kind === 'hash') return `by a hash of ${namesText(route.keys)}`;
  if (route.kind === 'range') return `by ranges of ${orderText(route.by)}`;
  return { given: 'a second time', origin: 'back', columns: 'by column' }[route.kind];
}

/** `files` is what to call those that a source reads. */
export function partText(part: Part, files: string): string {
  switch (part.kind) {
    case 'csv':
    case 'jsonl':
    case 'arrow':
    case 'parquet':
      return `${(part.kind === 'jsonl' && part.format.reader) || READERS[part.kind]} ${files}, columns: ${namesText(namesOf(part.schema))}`;
    case 'inputs':
      return `take ${namesText(namesOf(part.schema))}`;
    case 'shuffle':
      return 'route' in part
        ? `shuffle ${routeText(part.route)}`
        : `take a shuffle's ${namesText(namesOf(part.schema))}`;
    case 'group': {
      const isOfStates = part.calls.some(({ from }) => from === 'states');
      return `${part.output === 'states' ? (isOfStates ? 'combine ' : 'partial ') : isOfStates ? 'final ' : ''}${part.label}`;
    }
    case 'join':
      return (
        part.label + (part.marks === undefined ? '' : part.marks === 'give' ? ', marking its rows' : ', by those marks')
      );
    case 'sort':
      return `${part.limit === undefined ? 'sort' : `top-k: the first ${grouped(part.limit)}`} by ${orderText(part.by)}`;
    case 'firstRows':
      return `${part.partial ? 'partial ' : ''}dropDuplicates ${namesText(part.keys)}`;
    case 'userSql':
      return 'mapSql';
    case 'weigh':
      return 'weigh, to choose how many partitions to make';
    case 'ends':
      return `the first row and the last by ${orderText(part.by)}`;
    case 'pad':
      return "add the neighbours' rows";
    case 'trim':
      return 'take those off again';
    case 'slice':
      return 'limit';
    case 'number':
      return 'number the rows';
    case 'attach':
    case 'beside':
      return `add ${namesText(namesOf(part.schema))}`;
    case 'spread':
      return `over ${namesText(part.keys)}`;
    case 'survey':
      return part.by.length > 0 ? `sample ${orderText(part.by)}` : 'measure the sizes';
    case 'batch':
      return 'hand on';
    case 'files':
    case 'pages':
      return `write ${part.format.kind}`;
    default:
      return ('label' in part && part.label) || part.kind;
  }
}
