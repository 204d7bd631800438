// Columns as the cells of CSV and JSON, and cells as rows, in AssemblyScript. A cell is a span: a 32-bit address and a
// 32-bit length. A loop writes its text from `text` on and its cells to `to`, and may read and write 64 bytes too far.
export { joinFields, joinItems, markNulls, printFlags } from './cells';
export { printFloats } from './floats';
export { printDates, printTimes, printTimestamps } from './moments';
export { printLongs, printWides } from './numbers';
export { countEscaped, escapeJson, findSigned, quoteCsv } from './texts';
