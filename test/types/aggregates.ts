// Compiled, never run.
import { col, readCsv } from '../../dist/src/index.js';

const trips = await readCsv<{ city: string; day: Date; fare: number; paid: boolean }>('trips.csv');
const [summary] = await trips
  .agg({
    best: col('day').argMax(col('fare')),
    usual: col('city').mode(),
    all: col('paid').all(),
    middle: col('fare').approxQuantile(0.5),
  })
  .toRows();

export const best: Date | null = summary!.best;
export const usual: string | null = summary!.usual;
export const all: boolean | null = summary!.all;
export const middle: number | null = summary!.middle;
// @ts-expect-error
export const wrong: number | null = summary!.best;
// @ts-expect-error
trips.agg({ best: col('day').argMin(col('fair')) });
