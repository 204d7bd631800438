// Only the columns that the function reads become JavaScript, and the numbers go as typed arrays.
import pl from 'nodejs-polars';
import { enrich } from '../row-function.js';

const [input, output] = process.argv.slice(2);
const df = pl.readCSV(input);
const numbers = (name) => df.getColumn(name).cast(pl.Float64).rechunk().toTypedArray();
const [id3, v1, v2, v3] = [df.getColumn('id3').toArray(), numbers('v1'), numbers('v2'), numbers('v3')];
const [label, score] = [new Array(df.height), new Float64Array(df.height)];
for (let i = 0; i < label.length; i++) ({ label: label[i], score: score[i] } = enrich(id3[i], v1[i], v2[i], v3[i]));
df.withColumns(pl.Series('label', label, pl.String), pl.Series('score', score)).writeParquet(output, {
  compression: 'snappy',
});
