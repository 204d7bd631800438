// Cells of text in aligned columns.

const WIDE =
  /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Hangul}\u3000-\u30ff\uff01-\uff60\uffe0-\uffe6]|\p{Emoji_Presentation}|\ufe0f/u;
let graphemes: Intl.Segmenter | undefined;

/** The terminal cells that text takes. */
function displayWidth(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  graphemes ??= new Intl.Segmenter('en');
  return [...graphemes.segment(text)].reduce((width, { segment }) => width + (WIDE.test(segment) ? 2 : 1), 0);
}

export function alignedLines(rows: readonly (readonly string[])[], toRight: readonly boolean[] = []): string[] {
  const widths = (rows[0] ?? []).map((_, i) => rows.reduce((most, row) => Math.max(most, displayWidth(row[i]!)), 0));
  const padded = (cell: string, i: number): string => {
    const padding = ' '.repeat(widths[i]! - displayWidth(cell));
    return toRight[i] ? padding + cell : cell + padding;
  };
  return rows.map((row) => row.map(padded).join('  ').trimEnd());
}
