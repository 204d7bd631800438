// Text encodings in which delimiters, quotes and line ends are their ASCII bytes.
import { isAscii, isUtf8 } from 'node:buffer';

/**
 * `utf-8`, a single-byte encoding by its WHATWG name, or `undecided`: only ASCII has been seen, and a later value is
 * UTF-8 if it is valid as that, else Windows-1252.
 */
export type Encoding = string;

export const LEGACY: Encoding = 'windows-1252';

/** Node 20's TextDecoder reads Windows-1252 as Latin-1, which differs in these 32 bytes. */
const WINDOWS_1252_FROM_0X80 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

const tables = new Map<Encoding, Buffer[]>();

/** The UTF-8 of each byte from 0x80 up. */
function tableOf(encoding: Encoding): Buffer[] {
  let table = tables.get(encoding);
  if (!table) {
    const decoder = new TextDecoder(encoding);
    table = Array.from({ length: 128 }, (_, i) => {
      const special = encoding === LEGACY ? WINDOWS_1252_FROM_0X80[i] : undefined;
      return Buffer.from(special ?? decoder.decode(Uint8Array.of(128 + i)));
    });
    tables.set(encoding, table);
  }
  return table;
}

/** Writes the UTF-8 of single-byte text to `target`, which needs room for three times as much. Returns its end. */
export function transcode(source: Uint8Array, encoding: Encoding, target: Uint8Array, start: number): number {
  const table = tableOf(encoding);
  let at = start;
  for (let i = 0; i < source.length; i++) {
    const byte = source[i]!;
    if (byte < 128) target[at++] = byte;
    else for (const part of table[byte - 128]!) target[at++] = part;
  }
  return at;
}

/** For names and messages. */
export function decodeText(bytes: Buffer, encoding: Encoding): string {
  if (encoding === 'utf-8' || (encoding === 'undecided' && isUtf8(bytes))) return bytes.toString();
  const text = Buffer.alloc(bytes.length * 3);
  return text.toString('utf8', 0, transcode(bytes, encoding === 'undecided' ? LEGACY : encoding, text, 0));
}

/** Weighs the evidence for UTF-8. A few valid sequences occur in Windows-1252 by chance („groß“ ends in one). */
export class EncodingVotes {
  #valid = 0;
  #invalid = 0;

  add(bytes: Buffer): void {
    if (isAscii(bytes)) return;
    const valid = isUtf8(bytes);
    if (valid && this.#valid > this.#invalid + 1000) return;
    for (let at = 0; at < bytes.length; at++) {
      const byte = bytes[at]!;
      if (byte < 128) continue;
      const length = byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2;
      if (valid || ((bytes[at + 1] ?? 0) >> 6 === 2 && isUtf8(bytes.subarray(at, at + length)))) {
        this.#valid++;
        at += length - 1;
      } else this.#invalid++;
    }
  }

  get result(): Encoding {
    if (this.#invalid > this.#valid) return LEGACY;
    return this.#valid > 0 ? 'utf-8' : 'undecided';
  }
}
