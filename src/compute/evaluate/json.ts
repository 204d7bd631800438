// JSON text in and out, a value at a time, by the code that reads and writes JSON Lines.
import { DdfError } from '../../../io/errors.js';
import { type Column, isValid } from '../../../io/table/column.js';
import { adapterFor } from '../../../io/table/from-json.js';
import { columnFromValues } from '../../../io/table/from-values.js';
import { parseKeepingDigits } from '../../../io/table/json-values.js';
import { jsonSpeller } from '../../../io/table/to-json.js';
import { childTypes, type DataType, STRING, typeName } from '../../../io/table/types.js';
import { columnOf, vectorOf } from '../../../io/table/vector-columns.js';
import { quoted } from '../../../io/wording.js';
import { exprText } from '../../expr/print.js';
import { type Form, RowFailure } from './form.js';
import { valueAt } from './values.js';

const hasMap = (type: DataType): boolean => type.kind === 'map' || childTypes(type).some(hasMap);

const parseJson: Form = {
  takes: () => true,
  reads: ({ args }) => [args[0]!],
  prepare({ args, type }) {
    const [adapt, inOrder] = [adapterFor(type), hasMap(type)];
    const failure = (text: string, complaint: string): RowFailure =>
      new RowFailure(`${quoted(text, 200)} in ${exprText(args[0]!)} ${complaint}`);
    function parsed(text: string | null): unknown {
      try {
        return text === null ? null : adapt(parseKeepingDigits(text, inOrder));
      } catch (error) {
        throw failure(text!, error instanceof DdfError ? `cannot be read: ${error.message}` : 'is not JSON');
      }
    }
    function fitted(values: readonly unknown[]): Column | undefined {
      try {
        return columnFromValues(values, type, '');
      } catch (error) {
        if (error instanceof DdfError && error.code === 'TYPE_MISMATCH') return undefined;
        throw error;
      }
    }
    return ([x]) => {
      const texts = Array.from({ length: x!.count }, (_, row) => valueAt(x!, row) as string | null);
      const values = texts.map(parsed);
      const column = fitted(values);
      if (column) return vectorOf(column);
      throw failure(texts[values.findIndex((value) => !fitted([value]))]!, `does not fit ${typeName(type)} exactly`);
    };
  },
};

const toJson: Form = {
  takes: () => true,
  prepare:
    ({ args }) =>
    ([x]) => {
      const [column, name] = [columnOf(x!), exprText(args[0]!)];
      const spell = jsonSpeller(column, name);
      const texts = Array.from({ length: column.length }, (_, row) => (isValid(column, row) ? spell(row) : null));
      return vectorOf(columnFromValues(texts, STRING, name));
    },
};

export const JSON_FORMS = { parseJson, toJson };
