// Monthly retention. A cohort is the customers whose first order fell in one month, and each column gives the share of
// them who ordered so many months later.
import { readCsv } from 'ddf';
import { below, file, times, within } from './support/made-up.js';

export const orders = file('orders.csv', [
  'order,customer,placed',
  ...times(8000, (i) => `${i},${below(3000)},${within('2024-01-01', 180 * 86_400)}`),
]);

const shares = (await readCsv(orders))
  .assign({ month: "cast(truncate(placed, '1mo') as date)" })
  .assign({ cohort: 'min(month) over (customer)' })
  .assign({ age: "dateDiff(month, cohort, 'mo')" })
  .groupBy('cohort', 'age')
  .agg({ customers: 'count(distinct customer)' })
  .assign({ share: 'customers / argMin(customers, age) over (cohort)' });

export const retention = shares
  .pivot({ index: 'cohort', column: 'age', values: await shares.unique('age'), agg: 'round(max(share), 3)' })
  .sort('cohort');

console.table(await retention.toRows(), retention.columns);
