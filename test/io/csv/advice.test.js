// Follows what each refusal says to pass, in the library's words and in the command line's.
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { csvOptions } from '../../../src/cli/csv-flags.ts';
import { CommandLine } from '../../../src/cli/line.ts';
import { lines } from '../../support/files.js';
import { failure, parse } from '../../support/frames.js';

const OPTION = String.raw`\w+: (?:'(?:\\.|[^'])*'|"'"|null|true|\d+|\{.*?\}|\[.*?\])`;
const FLAG = `(?:--header|--[a-z-]+[ =](?:'[^']*'|"[^"]*"|[^\\s,]*[^\\s,.]|[.,]))`;

/** The first option of the remedy, with those that "and" joins to it. */
function firstAdvice(message, pattern) {
  const remedy = message.slice(message.indexOf('\n'));
  return new RegExp(`${pattern}(?: and ${pattern})*`).exec(remedy)[0].split(' and ');
}

const fromLibrary = ({ message }) => structuredClone(runInNewContext(`({${firstAdvice(message, OPTION)}})`));

function fromFlags({ cliMessage }) {
  const flags = firstAdvice(cliMessage, FLAG).map((flag) => /^--([a-z-]+)[ =]?(['"]?)(.*)\2$/.exec(flag));
  const line = new CommandLine([], new Map(flags.map(([, name, , value]) => [name, [value]])));
  const types = line.has('types') ? Object.fromEntries([line.text('types').split('=')]) : undefined;
  const all = { ...csvOptions(line), types, onBadRow: line.has('rejects') ? 'skip' : undefined };
  return Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined));
}

const many = (line) => lines(120, () => line);

// Each is a file, the last row that it should give, and the options that the user began with.
test.each([
  ['VCF', `${many('##INFO=<ID=DP,Type=Integer>')}##x="a,b,c"\n#CHROM\tPOS\nchr1\t5\n`, ['chr1', 5n]],
  ['NOAA', `${lines(40, (i) => `# Note ${i}`)}# Use it, freely\n 2020  1  4.5\n 2020 12  5.5\n`, [2020n, 12n, 5.5]],
  ['a late comment', `a,b\n${many('1,x')}# gauge replaced\n2,y\n`, [2n, 'y']],
  ['a comment with a quote', 'a,b\n1,x\n// see,"log\n2,y\n', [2n, 'y']],
  ['escaped quotes', 'a,b\n1,"say \\"hi\\", you"\n', [1n, 'say "hi", you']],
  ['late escaped quotes', `a,b\n${many('1,x')}2,"3\\" nail"\n`, [2n, '3" nail']],
  ['MySQL', 'a,b,c\n1,x\\,y,\\N\n2,p\\\nq,\\N\n', [2n, 'p\nq', null]],
  ['a late escaped line end', `a,b,c\n${many('1,x,y')}2,p\\\nq,r\n`, [2n, 'p\nq', 'r']],
  ['Postgres', 'a\tb\n1\t"Hi" he said\\n\n2\t\\N\n', [2n, null]],
  ['the end of a Postgres dump', 'a\tb\n1\tx\n\\.\n', [1n, 'x']],
  ['MovieLens', '1::Heat (1995)::Crime\n2::Birds, The (1963)::Horror\n', [2n, 'Birds, The (1963)', 'Horror']],
  ['double bars', 'a||b\n1||x\n2||y|z\n', [2n, 'y|z']],
  ['aligned columns', 'pid  name\n  1  init\n 20  a,b\n', [20n, 'a,b']],
  ['single quotes', "a,b\n1,'x, y'\n", [1n, 'x, y']],
  ['plain quotes', 'a\tb\n1\t"Heat" is long\n', [1n, '"Heat" is long']],
  ['short rows', 'a,b,c\n1,x,y\n2,z\n', [2n, 'z', null]],
  ['a short row that starts as a comment might', 'a,b,c\nx,y,z\n#2,z\n', ['#2', 'z', null]],
  ['a footer', 'a,b\n1,x\n(1 row)\n', [1n, 'x']],
  ['a total', 'a,b,c\n1,x,2\nTotal,2\n', [1n, 'x', 2n]],
  ['a header that starts with a hash', `#a,b\n${many('1,x')}2\n`, [2n, null]],
  ['a long preamble', `${lines(40, (i) => `Note ${i}`)}a,b\n1,x\n`, [1n, 'x']],
  ["R's row names", 'a,b\nfir,1,x\noak,2,y\n', ['oak', 2n, 'y']],
  ['names for a file with a long delimiter', '1::x\n', [1n, 'x'], { header: false, names: ['a', 'b'] }],
  ['seconds', 'a\n1700000000\n', [new Date(1700000000000)], { types: { a: 'timestamp' } }],
  ['a marker', 'a\n1\n-\n', [null], { types: { a: 'int64' } }],
  ['two currencies', 'a\n$1\n€2\n', ['€2'], { types: { a: 'int64' } }],
  ['thousands', 'a;b\nx;$1,200\n', ['x', 1200n], { types: { b: 'int64' } }],
  ['another encoding', Buffer.from('a\né\n', 'latin1'), ['é'], { encoding: 'utf-8' }],
])('the refusal of %s names its cure', async (_, content, last, options = {}) => {
  const error = await failure(parse(content, options));
  const advice = fromLibrary(error);
  const flags = fromFlags(error);
  if (flags.dateFormat) flags.dateFormat = Object.fromEntries(flags.dateFormat);
  expect(flags).toEqual(advice);
  expect((await parse(content, { ...options, ...advice })).rows.at(-1), error.message).toEqual(last);
});
