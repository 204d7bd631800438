// Boxes and arrows as SVG, laid out by Graphviz.
import { instance } from '@viz-js/viz';
import { invalid } from '../../io/errors.js';
import { grouped } from '../../io/numbers.js';
import { printable, quoted } from '../../io/wording.js';
import { type Box, fold } from './folding.js';
import { checkReplaceable, pathFor, save } from './saved-file.js';

const MOST = { lines: 16, characters: 76, marks: 16 };
const WRAPPED = /\S.{0,68}(?=\s|$)|\S{1,69}/gu;

let graphviz: ReturnType<typeof instance> | undefined;

/** For a label in Graphviz's HTML, where a backslash would still bring in the node's name. */
function escaped(text: string): string {
  const characters = [...printable(text)];
  const cut =
    characters.length > MOST.characters ? `${characters.slice(0, MOST.characters).join('')}…` : characters.join('');
  return cut
    .replace(/[\p{Cs}\ufffe\uffff]/gu, '\ufffd')
    .replaceAll('\\', '\\\\')
    .replace(/[&<>"\]]/g, (char) => `&#${char.charCodeAt(0)};`);
}

function wrapped(line: string): string[] {
  const [first = '', ...rest] = line.slice(0, 1000).match(WRAPPED) ?? [];
  return [first, ...rest.slice(0, 3).map((part, i) => `    ${part}${i === 2 && rest.length > 3 ? ' …' : ''}`)];
}

function label({ title, tasks, ...box }: Box): string {
  const lines = box.lines.flatMap(wrapped);
  const row = (html: string, align = 'left'): string => `<tr><td align="${align}">${html}</td></tr>`;
  const shown = lines.length > MOST.lines ? [...lines.slice(0, MOST.lines - 2), '…', lines.at(-1)!] : lines;
  const isCall = lines.length === 0 && tasks === 1;
  const count =
    tasks === undefined
      ? 'as many tasks as the data needs'
      : `${tasks <= MOST.marks ? '■ '.repeat(tasks) : ''}${grouped(tasks)} task${tasks === 1 ? '' : 's'}`;
  const rows = [
    row(`<b>${escaped(title) || ' '}</b>`, lines.length > 0 ? 'left' : 'center'),
    ...shown.map((line) => row(escaped(line))),
    ...(isCall
      ? []
      : [row(`<font color="#2f6fde" point-size="10">${count}</font>`, lines.length > 0 ? 'left' : 'center')]),
  ];
  return `<<table border="0" cellspacing="0" cellpadding="2">${rows.join('')}</table>>`;
}

export async function drawSvg(all: readonly Box[]): Promise<string> {
  const boxes = fold(all);
  const ids = new Map(boxes.map((box, i) => [box, `n${i}`]));
  const dot = [
    'digraph ddf {',
    'graph [pad=0.2, ranksep=0.4, nodesep=0.25];',
    'node [shape=box, style="rounded,filled", fillcolor="#f3f6fc", color="#9db2d6", fontname="Helvetica", fontsize=11, margin="0.14,0.05", height=0.3];',
    'edge [color="#7b879a", arrowsize=0.7];',
    ...boxes.map((box) => `${ids.get(box)} [label=${label(box)}];`),
    ...boxes.flatMap((box) => [...new Set(box.inputs)].map((input) => `${ids.get(input)} -> ${ids.get(box)};`)),
    '}',
  ];
  graphviz ??= instance();
  const svg = (await graphviz).renderString(dot.join('\n'), { format: 'svg' });
  return svg.slice(svg.indexOf('<svg'));
}

export async function saveSvg(target: string | URL, svg: string): Promise<void> {
  const path = pathFor('visualize', target);
  if (/\.(png|jpe?g|gif|pdf|dot)$/i.test(path))
    throw invalid(`visualize writes SVG, and ${quoted(path)} names another format.`, 'End the path in .svg.');
  await checkReplaceable('visualize', path, /\.svg$/i);
  await save(path, svg);
}
