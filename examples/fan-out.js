// One task's result decides how many more there are.
import { delayed } from 'ddf';

const listPages = delayed(() => [1, 2, 3, 4]);
const countRows = delayed((page) => page * 100);
const sum = delayed((counts) => counts.reduce((a, b) => a + b, 0));

const counts = listPages().flatMap((pages) => pages.map((page) => countRows(page)));
console.log(await sum(counts).compute());
