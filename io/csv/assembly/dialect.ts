export let delimiter: u32 = 44;
/** Above 255 when quoting is off, so that no byte equals it. */
export let quote: u32 = 34;
/** LF, which takes a CR before it along, or CR for files that have no LF. */
export let newline: u32 = 10;

export const CR: u32 = 13;
export const SPACE: u32 = 32;
export const TAB: u32 = 9;

export function setDialect(delimiterByte: u32, quoteByte: u32, newlineByte: u32): void {
  delimiter = delimiterByte;
  quote = quoteByte;
  newline = newlineByte;
}

export function byteAt(at: usize): u32 {
  return <u32>load<u8>(at);
}

export function isBlank(byte: u32): bool {
  return byte === SPACE || byte === TAB;
}
