// The parser's place among the tokens of an expression.
import { quoted } from '../../io/wording.js';
import { spellingHint } from './foreign-spellings.js';
import { syntaxError, type Token } from './tokens.js';

export class Cursor {
  #next = 0;

  constructor(
    readonly source: string,
    private readonly tokens: readonly Token[],
  ) {}

  peek(ahead = 0): Token {
    return this.tokens[this.#next + ahead] ?? this.tokens.at(-1)!;
  }

  take(): Token {
    return this.tokens[this.#next++]!;
  }

  /** A word in lower case, or a symbol. Empty for anything else. */
  spelling(ahead = 0): string {
    const { kind, text } = this.peek(ahead);
    return kind === 'word' || kind === 'symbol' ? text.toLowerCase() : '';
  }

  sees(text: string, ahead = 0): boolean {
    return this.spelling(ahead) === text;
  }

  /** Passes these tokens if they all come next. */
  accept(...texts: string[]): boolean {
    const found = texts.every((text, i) => this.sees(text, i));
    if (found) this.#next += texts.length;
    return found;
  }

  require(text: string): void {
    if (!this.accept(text)) this.fail(`"${text}"`);
  }

  fail(wanted: string): never {
    const { kind, text, at } = this.peek();
    const usual = kind === 'word' ? 'Put a column name in double quotes if it has spaces or is a keyword.' : undefined;
    throw syntaxError(
      this.source,
      at,
      `Expected ${wanted} but found ${kind === 'end' ? 'the end' : quoted(text)}`,
      spellingHint(this.source, at) ?? usual,
    );
  }

  /** Between brackets, with commas. */
  list<T>(items: () => T[]): T[] {
    this.require('(');
    const list: T[][] = [];
    if (!this.sees(')')) {
      do list.push(items());
      while (this.accept(','));
    }
    this.require(')');
    return list.flat() as T[];
  }
}
