import { DdfError, type Remedy } from '../../io/errors.js';
import { printable } from '../../io/wording.js';
import { spellingHint } from './foreign-spellings.js';

export const KEYWORDS: ReadonlySet<string> = new Set(
  'and or not in between is null true false case when then else end as'.split(' '),
);

export interface Token {
  readonly kind: 'word' | 'name' | 'text' | 'number' | 'symbol' | 'value' | 'end';
  /** Without quotes. */
  readonly text: string;
  readonly at: number;
  /** What a template put here. */
  readonly value?: unknown;
}

export function syntaxError(source: string, at: number, problem: string, remedy?: Remedy): DdfError {
  const [before, after] = [source.slice(Math.max(0, at - 50), at), source.slice(at, at + 50)].map((part) =>
    printable(part.replace(/\s/g, ' ')),
  );
  const picture = `  ${before}${after}\n  ${' '.repeat(before!.length)}^`;
  return new DdfError('EXPRESSION_SYNTAX', `${problem}, at character ${at + 1} of the expression:\n${picture}`, {
    remedy,
  });
}

const TOKEN =
  /(\s+)|([\p{L}_][\p{L}\p{M}\p{N}_]*)|((?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?)|<=|>=|<>|!=|==|\|\||[-+*/%=<>(),:.[\]]/uy;

/** Splits `source` from `start` to `end`. */
export function tokenize(source: string, start: number, end: number, tokens: Token[]): void {
  const text = source.slice(0, end);
  for (let at = start; at < end; ) {
    const mark = text[at]!;
    if (mark === "'" || mark === '"') {
      let close = text.indexOf(mark, at + 1);
      while (close >= 0 && text[close + 1] === mark) close = text.indexOf(mark, close + 2);
      if (close < 0)
        throw syntaxError(
          source,
          at,
          'A quote never closes',
          'Double a quote inside quotes. A value in a template takes no quotes.',
        );
      tokens.push({
        kind: mark === '"' ? 'name' : 'text',
        text: text.slice(at + 1, close).replaceAll(mark + mark, mark),
        at,
      });
      at = close + 1;
      continue;
    }
    TOKEN.lastIndex = at;
    const [whole, space, word, number] = TOKEN.exec(text) ?? [];
    if (!whole) {
      throw syntaxError(
        source,
        at,
        `Unexpected "${printable(mark)}"`,
        spellingHint(source, at) ??
          'Write and, or and not as words, \'text\' in single quotes and "column names" in double quotes.',
      );
    }
    if (!space) tokens.push({ kind: word ? 'word' : number ? 'number' : 'symbol', text: whole, at });
    at += whole.length;
  }
}
