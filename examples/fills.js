// Trades against quotes: find the quote that stood at each trade, and then the five worst fills of each day.
import { readCsv } from 'ddf';
import { below, file, pick, times, within } from './support/made-up.js';

const [symbols, days] = [['ACME', 'BOLT', 'CORK'], 3];
const when = () => within('2024-03-04', days * 86_400);
const money = (cents) => (cents / 100).toFixed(2);
const quote = (bid) => `${pick(symbols)},${when()},${money(bid)},${money(bid + 5)}`;
export const quotes = file('quotes.csv', ['symbol,time,bid,ask', ...times(30_000, () => quote(9950 + below(100)))]);
export const trades = file('trades.csv', [
  'id,symbol,time,side,price,size',
  ...times(3000, (id) => [id, pick(symbols), when(), pick(['buy', 'sell']), money(9900 + below(200)), 1 + below(900)]),
]);

const prices = await readCsv(quotes, { types: { bid: 'decimal(9,2)', ask: 'decimal(9,2)' } });

export const worst = (await readCsv(trades, { types: { price: 'decimal(9,2)' } }))
  .mergeAsof(prices, { on: 'time', by: 'symbol' })
  .assign({ day: 'cast(time as date)', loss: "size * case when side = 'buy' then price - ask else bid - price end" })
  .sort('day', 'loss', { descending: [false, true] })
  .filter('rowNumber() over (day) <= 5')
  .select('day', 'id', 'symbol', 'side', 'price', 'bid', 'ask', 'loss');

console.table(await worst.head());
