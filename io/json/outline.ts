// Follows the grammar of JSON a byte at a time and keeps no values, to find a document's arrays and check what is
// around its records.
import { quoted } from '../wording.js';

const MAX_DEPTH = 1000;
const MAX_ARRAYS = 1000;
const MAX_TOKEN = 4096;
/** Python writes NaN and the infinities bare. */
const WORD = /^(true|false|null|NaN|-?Infinity|-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?)$/;
const ENDS_WORD = new Set(Buffer.from(' \t\r\n,:[]{}"'));
const ESCAPES = new Set(Buffer.from('"\\/bfnrtu'));

/** An array or an object. */
export interface Container {
  readonly isArray: boolean;
  readonly parent: Container | undefined;
  /** The way to it, unless that passes through a late item of an array, and is not the one that is wanted. */
  readonly keys: readonly string[] | undefined;
  count: number;
  holdsObjects: boolean;
}

/** The two spellings of a path. The one with quotes tells a dot in a key from one between keys. */
export const dotted = (keys: readonly string[]): string => keys.join('.') || '.';
export const dottedExactly = (keys: readonly string[]): string => keys.map((key) => JSON.stringify(key)).join('.');

export class Outline {
  line = 1;
  /** Why the text is not JSON. */
  problem: string | undefined;
  readonly arrays: Container[] = [];
  /** The array at the wanted path that has just been entered. */
  found: Container | undefined;
  /** How many values stand at the top, how many of those are scalars, and the first that has no line to itself. */
  readonly top = { count: 0, scalars: 0, firstOdd: Infinity };
  #topLine = 0;
  #open: Container | undefined;
  #depth = 0;
  #expects: 'value' | 'key' | 'colon' | 'comma' = 'value';
  #within: 'string' | 'escape' | 'word' | undefined;
  /** The word or the key that is being read, in Latin-1. */
  #token = '';
  #key = '';
  readonly #steps: Set<number>;

  constructor(
    private readonly lineEnd: number,
    private readonly wanted?: string,
  ) {
    this.#steps = new Set([0, 1, ...(wanted?.match(/\d+/g) ?? []).map(Number)]);
  }

  /** Whether the text may end here. */
  get isComplete(): boolean {
    return !this.#open && (!this.#within || (this.#within === 'word' && WORD.test(this.#token)));
  }

  /** Returns how many bytes it took, which is fewer once it has `found` the array or a `problem`. */
  feed(bytes: Uint8Array): number {
    this.found = undefined;
    let at = 0;
    while (at < bytes.length && !this.found && !this.problem) {
      const byte = bytes[at++]!;
      if (this.#within === 'string' || this.#within === 'escape') this.#inString(byte);
      else if (this.#within === 'word' && !ENDS_WORD.has(byte)) this.#keep(byte);
      else if (this.#within === 'word' && !WORD.test(this.#token)) this.#refuse(this.#token);
      else {
        this.#within = undefined;
        if (byte === this.lineEnd) this.line++;
        else if (byte !== 32 && byte !== 9 && byte !== 10 && byte !== 13) this.#take(String.fromCharCode(byte));
      }
    }
    return at;
  }

  #keep(byte: number): void {
    if (this.#token.length < MAX_TOKEN) this.#token += String.fromCharCode(byte);
  }

  #refuse(token: string): void {
    this.problem = `it is not valid JSON, since ${quoted(Buffer.from(token, 'latin1').toString(), 20)} cannot stand here`;
  }

  #inString(byte: number): void {
    const isEscaped = this.#within === 'escape';
    if (byte === this.lineEnd) this.problem = 'a string is not closed on its line';
    else if (byte < 32 || (isEscaped && !ESCAPES.has(byte))) this.#refuse(String.fromCharCode(byte));
    this.#within = isEscaped ? 'string' : byte === 0x22 ? undefined : byte === 0x5c ? 'escape' : 'string';
    if (this.#expects !== 'colon' || !this.#open!.keys) return;
    if (this.#within) this.#keep(byte);
    else this.#key = this.#token;
  }

  #take(char: string): void {
    const [open, expects] = [this.#open, this.#expects];
    const mayClose =
      open && (expects === 'comma' || (open.count === 0 && expects === (open.isArray ? 'value' : 'key')));
    if (mayClose && char === (open.isArray ? ']' : '}')) {
      [this.#open, this.#expects] = [open.parent, 'comma'];
      if (--this.#depth > 0) return;
      if (this.line > this.#topLine) this.#noteOdd();
      this.#topLine = this.line;
    } else if (expects === 'comma' && char === ',' && (open || this.wanted === undefined)) {
      this.#expects = open && !open.isArray ? 'key' : 'value';
      if (!open) this.#noteOdd();
    } else if (expects === 'colon' && char === ':') this.#expects = 'value';
    else if (expects === 'key' && char === '"') [this.#within, this.#token, this.#expects] = ['string', '', 'colon'];
    else if ((expects === 'value' || !open) && !',:]}'.includes(char)) this.#beginValue(char);
    else this.#refuse(char);
  }

  #noteOdd(): void {
    this.top.firstOdd = Math.min(this.top.firstOdd, this.top.count);
  }

  #beginValue(char: string): void {
    const [parent, isArray, isObject] = [this.#open, char === '[', char === '{'];
    if (parent) parent.holdsObjects = ++parent.count > 1 ? parent.holdsObjects || isObject : isObject;
    else {
      if (this.line === this.#topLine) this.#noteOdd();
      this.#topLine = this.line;
      this.top.count++;
      if (!isArray && !isObject) this.top.scalars++;
    }
    if (!isArray && !isObject) {
      [this.#within, this.#token, this.#expects] = [char === '"' ? 'string' : 'word', char, 'comma'];
      return;
    }
    if (++this.#depth > MAX_DEPTH) this.problem = `its values nest more than ${MAX_DEPTH} deep`;
    const keys = this.#keysIn(parent);
    [this.#open, this.#expects] = [{ isArray, parent, keys, count: 0, holdsObjects: false }, isArray ? 'value' : 'key'];
    if (!isArray || !keys) return;
    if (this.arrays.length < MAX_ARRAYS) this.arrays.push(this.#open);
    if (this.wanted === dotted(keys) || (keys.length > 0 && this.wanted === dottedExactly(keys)))
      this.found = this.#open;
  }

  #keysIn(parent: Container | undefined): string[] | undefined {
    if (!parent?.keys) return parent ? undefined : [];
    if (parent.isArray) return this.#steps.has(parent.count - 1) ? [...parent.keys, `${parent.count - 1}`] : undefined;
    const key = Buffer.from(this.#key, 'latin1').toString();
    return [...parent.keys, key.replace(/\\(u[\da-fA-F]{4}|[^u])/g, (escaped) => JSON.parse(`"${escaped}"`))];
  }
}
