// Integers and decimals.
import { putScaled, putShort, putSign, putWideScaled } from '../../table/assembly/digits';
import { putCell, putQuote } from './cells';

export function printLongs(values: usize, count: usize, scale: usize, isQuoted: bool, text: usize, to: usize): void {
  const short: u64 = scale === 0 && !isQuoted ? 100000000 : 0;
  let at = text;
  for (let i: usize = 0; i < count; i++) {
    const value = load<i64>(values + i * 8);
    const start = at;
    if (<u64>value < short) at = inline.always(putShort(at, <u32>value));
    else {
      at = putSign(putQuote(at, isQuoted), value < 0);
      at = putQuote(inline.always(putScaled(at, <u64>abs(value), scale)), isQuoted);
    }
    putCell(to, i, start, at);
  }
}

export function printWides(values: usize, count: usize, scale: usize, isQuoted: bool, text: usize, to: usize): void {
  let at = text;
  for (let i: usize = 0; i < count; i++) {
    let low = load<u64>(values + i * 16);
    let high = load<u64>(values + i * 16, 8);
    const start = at;
    at = putSign(putQuote(at, isQuoted), <i64>high < 0);
    if (<i64>high < 0) {
      high = ~high + <u64>(low === 0);
      low = 0 - low;
    }
    at = putQuote(high === 0 && scale < 20 ? putScaled(at, low, scale) : putWideScaled(at, high, low, scale), isQuoted);
    putCell(to, i, start, at);
  }
}
