// Expression text, a small part of SQL, to the same tree that the builder makes.
import { parseType } from '../../io/table/types.js';
import { quoted, suggestion } from '../../io/wording.js';
import { checkedCall, FUNCTIONS } from './functions/index.js';
import { literalOf, NULL, numberLiteral } from './literals.js';
import { over } from './over.js';
import { KEYWORDS, syntaxError, type Token, tokenize } from './tokens.js';
import { call, cast, column, MAX_DEPTH, type Tree, tooDeep } from './tree.js';

/** How tightly each level binds. */
const LEVEL = { or: 1, and: 2, not: 3, comparison: 4, sum: 5, product: 6, sign: 7 } as const;

const BINARY = new Map<string, [fn: string, level: number]>([
  ['=', ['eq', LEVEL.comparison]],
  ['==', ['eq', LEVEL.comparison]],
  ['!=', ['ne', LEVEL.comparison]],
  ['<>', ['ne', LEVEL.comparison]],
  ['<', ['lt', LEVEL.comparison]],
  ['<=', ['le', LEVEL.comparison]],
  ['>', ['gt', LEVEL.comparison]],
  ['>=', ['ge', LEVEL.comparison]],
  ['+', ['add', LEVEL.sum]],
  ['-', ['sub', LEVEL.sum]],
  ['*', ['mul', LEVEL.product]],
  ['/', ['div', LEVEL.product]],
  ['%', ['mod', LEVEL.product]],
]);

const CONSTANTS = new Map<string, Tree>([
  ['null', NULL],
  ['true', literalOf(true)],
  ['false', literalOf(false)],
]);
const FUNCTION_NAMES = new Map(Object.keys(FUNCTIONS).map((name) => [name.toLowerCase(), name]));

class Parser {
  #next = 0;
  #depth = 0;

  constructor(
    private readonly source: string,
    private readonly tokens: readonly Token[],
    private readonly treeOf: (value: unknown) => Tree,
  ) {}

  whole(): Tree {
    const tree = this.#expression();
    if (this.#peek().kind !== 'end') this.#fail('an operator or the end');
    return tree;
  }

  #peek(ahead = 0): Token {
    return this.tokens[this.#next + ahead] ?? this.tokens.at(-1)!;
  }

  #sees(text: string, ahead = 0): boolean {
    const token = this.#peek(ahead);
    return (token.kind === 'word' || token.kind === 'symbol') && token.text.toLowerCase() === text;
  }

  #accept(text: string): boolean {
    const found = this.#sees(text);
    if (found) this.#next++;
    return found;
  }

  #require(text: string): void {
    if (!this.#accept(text)) this.#fail(`"${text}"`);
  }

  #fail(wanted: string): never {
    const { kind, text, at } = this.#peek();
    const remedy = kind === 'word' ? 'Put a column name in double quotes if it has spaces or is a keyword.' : undefined;
    throw syntaxError(
      this.source,
      at,
      `Expected ${wanted} but found ${kind === 'end' ? 'the end' : quoted(text)}`,
      remedy,
    );
  }

  /** Reads on for as long as operators bind more tightly than `above`. */
  #expression(above = 0): Tree {
    if (++this.#depth > MAX_DEPTH) throw tooDeep();
    let left = this.#prefixed();
    for (let next = this.#infixed(left, above); next; next = this.#infixed(left, above)) left = next;
    this.#depth--;
    return left;
  }

  #prefixed(): Tree {
    if (this.#accept('not')) return call('not', [this.#expression(LEVEL.not)]);
    if (this.#accept('+')) return this.#expression(LEVEL.sign);
    if (this.#accept('-')) {
      if (this.#peek().kind !== 'number') return call('neg', [this.#expression(LEVEL.sign)]);
      return numberLiteral(`-${this.tokens[this.#next++]!.text}`);
    }
    const tree = this.#primary();
    if (!this.#accept('over')) return tree;
    return over(
      tree,
      this.#list(() => [this.#name()]),
    );
  }

  #infixed(left: Tree, above: number): Tree | undefined {
    for (const word of ['or', 'and'] as const) {
      if (LEVEL[word] <= above || !this.#sees(word)) continue;
      const args = [left];
      while (this.#accept(word)) args.push(this.#expression(LEVEL[word]));
      return call(word, args);
    }
    const { kind, text } = this.#peek();
    const [fn, level = 0] = (kind === 'symbol' && BINARY.get(text)) || [];
    if (level <= above) return above < LEVEL.comparison ? this.#test(left) : undefined;
    this.#next++;
    return call(fn!, [left, this.#expression(level)]);
  }

  #test(left: Tree): Tree | undefined {
    if (this.#accept('is')) {
      const fn = this.#accept('not') ? 'isNotNull' : 'isNull';
      this.#require('null');
      return call(fn, [left]);
    }
    const negated = this.#accept('not');
    let test: Tree;
    if (this.#accept('in')) {
      const items = (): Tree[] => this.#boundList() ?? [this.#expression()];
      test = call('isIn', [left, ...(this.#boundList() ?? this.#list(items))]);
    } else if (this.#accept('between')) {
      const low = this.#expression(LEVEL.comparison);
      this.#require('and');
      test = call('between', [left, low, this.#expression(LEVEL.comparison)]);
    } else return negated ? this.#fail('"in" or "between"') : undefined;
    return negated ? call('not', [test]) : test;
  }

  /** An array that a template put here. */
  #boundList(): Tree[] | undefined {
    const { value } = this.#peek();
    if (!Array.isArray(value) && !(value instanceof Set)) return undefined;
    this.#next++;
    return [...value].map(this.treeOf);
  }

  #list<T>(items: () => T[]): T[] {
    this.#require('(');
    const list: T[][] = [];
    if (!this.#sees(')')) {
      do list.push(items());
      while (this.#accept(','));
    }
    this.#require(')');
    return list.flat() as T[];
  }

  #name(): string {
    const { kind, text } = this.#peek();
    if (kind !== 'name' && (kind !== 'word' || KEYWORDS.has(text.toLowerCase()))) this.#fail('a column or a value');
    this.#next++;
    return text;
  }

  #primary(): Tree {
    const { kind, text, value } = this.#peek();
    const constant = kind === 'word' ? CONSTANTS.get(text.toLowerCase()) : undefined;
    if (constant || kind === 'number' || kind === 'text' || kind === 'value') {
      this.#next++;
      return (
        constant ?? (kind === 'number' ? numberLiteral(text) : kind === 'text' ? literalOf(text) : this.treeOf(value))
      );
    }
    if (this.#accept('(')) {
      const tree = this.#expression();
      this.#require(')');
      return tree;
    }
    if (this.#accept('case')) return this.#case();
    if (kind !== 'word' || !this.#sees('(', 1)) return column(this.#name());
    return this.#accept('cast') ? this.#cast() : this.#call();
  }

  #call(): Tree {
    const { text, at } = this.tokens[this.#next++]!;
    const fn = FUNCTION_NAMES.get(text.toLowerCase());
    if (!fn)
      throw syntaxError(
        this.source,
        at,
        `There is no function ${quoted(text)}`,
        suggestion(text, [...FUNCTION_NAMES.values()], 'function'),
      );
    return checkedCall(
      fn,
      this.#list(() => (fn === 'count' && this.#accept('*') ? [] : [this.#expression()])),
    );
  }

  #case(): Tree {
    const args: Tree[] = [];
    do {
      this.#require('when');
      args.push(this.#expression());
      this.#require('then');
      args.push(this.#expression());
    } while (this.#sees('when'));
    args.push(this.#accept('else') ? this.#expression() : NULL);
    this.#require('end');
    return call('case', args);
  }

  #cast(): Tree {
    this.#require('(');
    const arg = this.#expression();
    this.#require('as');
    const start = this.#peek().at;
    for (let open = 0; this.#peek().kind !== 'end' && (open > 0 || !this.#sees(')')); this.#next++) {
      open += Number(this.#sees('(')) - Number(this.#sees(')'));
    }
    const type = parseType(this.source.slice(start, this.#peek().at));
    this.#require(')');
    return cast(arg, type);
  }
}

/** `values` stand between the `parts`, as in a template. They become values of the tree, and never text. */
export function parse(
  parts: readonly string[],
  values: readonly unknown[] = [],
  treeOf: (value: unknown) => Tree = literalOf,
): Tree {
  const source = parts.join('?');
  const tokens: Token[] = [];
  let at = 0;
  for (const [i, part] of parts.entries()) {
    tokenize(source, at, at + part.length, tokens);
    at += part.length;
    tokens.push(
      i < parts.length - 1 ? { kind: 'value', text: '?', at: at++, value: values[i] } : { kind: 'end', text: '', at },
    );
  }
  return new Parser(source, tokens, treeOf).whole();
}
