// Text that is written straight as bytes, since making a string of each value takes several times as long.
const BLOCK_BYTES = { least: 2 ** 12, most: 2 ** 20 };
const ZERO = 48;

export class Sheet {
  bytes = Buffer.allocUnsafeSlow(BLOCK_BYTES.least);
  at = 0;
  readonly #full: Uint8Array[] = [];

  /** After this, that many bytes fit at `at`. Only `text` and `copy` make room for themselves. */
  reserve(size: number): void {
    if (this.at + size <= this.bytes.length) return;
    this.#full.push(this.bytes.subarray(0, this.at));
    this.bytes = Buffer.allocUnsafeSlow(Math.max(size, Math.min(2 * this.bytes.length, BLOCK_BYTES.most)));
    this.at = 0;
  }

  text(text: string): void {
    this.reserve(text.length < 256 ? 3 * text.length : Buffer.byteLength(text));
    this.at += this.bytes.write(text, this.at);
  }

  /** For a few bytes. */
  copy(source: Uint8Array): void {
    this.reserve(source.length);
    const { bytes, at } = this;
    for (let i = 0; i < source.length; i++) bytes[at + i] = source[i]!;
    this.at += source.length;
  }

  byte(code: number): void {
    this.bytes[this.at++] = code;
  }

  /** A number below 2^31, with zeros before it to make `width` digits. */
  digits(value: number, width: number): void {
    const { bytes, at } = this;
    for (let rest = value | 0, i = at + width - 1; i >= at; i--) {
      const tens = (rest / 10) | 0;
      bytes[i] = ZERO + rest - tens * 10;
      rest = tens;
    }
    this.at += width;
  }

  /** A whole number from 0 to 2^53. */
  whole(value: number): void {
    if (value >= 1e9) {
      const low = value % 1e9;
      this.whole((value - low) / 1e9);
      this.digits(low, 9);
      return;
    }
    let width = 1;
    for (let bound = 10; bound <= value; bound *= 10) width++;
    this.digits(value, width);
  }

  parts(): Uint8Array[] {
    return [...this.#full, this.bytes.subarray(0, this.at)];
  }
}
