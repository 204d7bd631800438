/** A row must fit in the decoder's window. This also bounds how far a quote that never closes is followed. */
export const MAX_ROW_BYTES = 128 * 2 ** 20;
export const MAX_COLUMNS = 50_000;
/** Old programs end a file with Ctrl-Z. */
export const END_OF_FILE = 0x1a;
