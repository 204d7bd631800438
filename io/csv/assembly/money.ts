// A currency sign and brackets for a loss, which a column takes when the user has given it a number type.
import { setValue, valueEnd, valueStart } from './cell';
import { byteAt, isBlank } from './dialect';
import { COMMA, DOT, MINUS, PLUS, ZERO } from './number';

/** The column's sign, or 0: its code point, and above that the letters of one such as US$. */
export let currency: u32 = 0;

export function setCurrency(sign: u32): void {
  currency = sign;
}

const MAX_LENGTH: usize = 96;
/** With room for the loads that run past a number. */
const plain = memory.data(160);

let at: usize = 0;

/** The next character. A byte that begins no UTF-8 is taken as Windows-1252. */
function take(): u32 {
  const byte = byteAt(at++);
  if (byte < 0xc2 || byteAt(at) >> 6 !== 2) return byte === 0x80 ? 0x20ac : byte;
  const two = ((byte & 31) << 6) | (byteAt(at++) & 63);
  return byte < 0xe0 ? two : (two << 6) | (byteAt(at++) & 63);
}

function isCurrency(code: u32): bool {
  return code === 36 || code - 0xa2 < 4 || code - 0x20a0 < 48 || code === 0xe3f || code === 0xffe5;
}

/**
 * If the open value is an amount such as ($3.25) or 3,25 €, it becomes the plain number. Any other value, and one with
 * another sign than the column's, is left as it is. If `adopts`, a column with no sign takes the first that it meets.
 */
export function openAmount(adopts: bool): void {
  let first = valueStart;
  let last = valueEnd;
  while (first < last && byteAt(first) - ZERO > 9) first++;
  while (first < last && byteAt(last - 1) - ZERO > 9) last--;
  if (first === last || last - first > MAX_LENGTH) return;
  if (first > valueStart && (byteAt(first - 1) === DOT || byteAt(first - 1) === COMMA)) first--;
  if (first === valueStart && last === valueEnd) return;
  let sign: u32 = 0;
  let polarity: u32 = 0;
  let isOpen = false;
  for (at = valueStart; at < valueEnd; ) {
    if (at === first) {
      at = last;
      continue;
    }
    let letters: u32 = 0;
    while (letters < 256 && byteAt(at) - 65 < 26) letters = (letters << 8) | byteAt(at++);
    const code = take();
    if (letters && code !== 36) return;
    if (isCurrency(code) && !sign) sign = (letters << 16) | code;
    else if (at <= first && !polarity && (code === MINUS || code === PLUS || code === 40)) {
      polarity = code;
      isOpen = code === 40;
    } else if (at > last && isOpen && code === 41) isOpen = false;
    else if (!isBlank(code) && code !== 0xa0 && code !== 0x202f) return;
  }
  if (at > valueEnd || isOpen || (!sign && polarity !== 40)) return;
  if (adopts && !currency) currency = sign;
  if (sign && sign !== currency) return;
  const minus = <usize>(polarity === MINUS || polarity === 40);
  store<u8>(plain, MINUS);
  memory.copy(plain + minus, first, last - first);
  store<u32>(plain + minus + last - first, 0);
  setValue(plain, plain + minus + last - first);
}
