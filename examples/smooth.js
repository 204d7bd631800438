// A moving average over an array in chunks, as a frame's column.
import { readCsv } from 'ddf';
import { fromColumn } from 'ddf/array';

const trips = await readCsv(new URL('trips.csv', import.meta.url));
const smooth = (await fromColumn(trips.fillNull({ fare: 0 }), 'fare')).mapOverlap(
  ({ data }) => data.map((value, i) => (data[i - 1] + value + data[i + 1]) / 3),
  { depth: 1, boundary: 'nearest' },
);
console.log(await trips.assign({ smooth }).select(['id', 'fare', 'smooth']).head(3));
