// Compiled, never run. Each line that follows an expected error must fail to compile, and every other must pass.
import { readCsv } from '../../dist/src/index.js';

const ticks = await readCsv<{ at: Date; symbol: string; bid: number; ask: number }>('ticks.csv');
const deals = await readCsv<{ at: Date; symbol: string; bid: string }>('deals.csv');
export const near: { at: Date; symbol: string; bid: string; bid_right: number | null; ask: number | null }[] =
  await deals.mergeAsof(ticks, { on: 'at', by: 'symbol' }).toRows();
export const long: { at: Date; side: 'bid' | 'ask'; value: number }[] = await ticks
  .melt({ keep: ['at'], columns: ['bid', 'ask'], name: 'side' })
  .toRows();
export const rest: { variable: 'bid' | 'ask'; value: number }[] = await ticks.melt({ keep: ['at', 'symbol'] }).toRows();
export const added: { symbol: string; spread: number | null }[] = await ticks
  .mapRows((row) => ({ spread: row.ask - row.bid }), { adds: { spread: 'float64' } })
  .filterRows((row) => row.spread !== null)
  .toRows();
export const paired: { symbol_right: string; from: 'both' | 'left_only' | 'right_only' }[] = await deals
  .merge(ticks, { how: 'cross', indicator: 'from' })
  .toRows();
export const [train, held]: [typeof ticks, typeof ticks] = ticks.randomSplit([0.8, 0.2]);
ticks.pivot({ index: 'at', column: 'symbol', values: await ticks.unique('symbol'), agg: 'max(bid)' });
// @ts-expect-error
deals.mergeAsof(ticks, { on: 'ask' });
// @ts-expect-error
deals.mergeAsof(ticks, { on: 'at', by: 'symbol' }).select('symbol_right');
// @ts-expect-error
ticks.melt({ keep: 'at', columns: ['bid', 'ask'] }).select('symbol');
// @ts-expect-error
ticks.melt({ keep: 'when' });
const byIndex = deals.setIndex('at').mergeAsof(ticks.setIndex('at'), { by: 'symbol' });
export const suffixed: { bid: string; bid_right?: number | null }[] = await byIndex.toRows();
byIndex.select('bid_right');
