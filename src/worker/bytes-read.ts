// What ddf's own calls read from input files, which a function's result has no place for.
let total = 0;

export function noteRead(bytes: number): void {
  total += bytes;
}

/** Since this was last called. */
export function takeBytesRead(): number {
  const bytes = total;
  total = 0;
  return bytes;
}
