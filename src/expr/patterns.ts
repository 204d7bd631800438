// The everyday part of RE2's syntax, as a tree over bytes. Anything else, right or wrong, is left for RE2 to judge.
import type { Typed } from './tree.js';

export type Pattern =
  /** One byte, of those that are set. */
  | { readonly kind: 'byte'; readonly set: readonly boolean[] }
  | { readonly kind: 'start' | 'end' }
  | {
      /** Of `any`, the earlier parts are preferred. */
      readonly kind: 'all' | 'any';
      readonly parts: readonly Pattern[];
      /** The number of the group that captures it. */
      readonly group?: number;
      /** It is any one character that starts with one of these bytes. */
      readonly leads?: readonly boolean[];
    }
  | { readonly kind: 'repeat'; readonly part: Pattern; readonly isLazy: boolean };

/** With counted repeats written out. */
const MAX_PARTS = 2000;
const MAX_LENGTH = 500;

const byte = (has: (code: number) => boolean): Pattern => ({
  kind: 'byte',
  set: Array.from({ length: 256 }, (_, code) => has(code)),
});
const all = (...parts: Pattern[]): Pattern => ({ kind: 'all', parts });
const any = (...parts: Pattern[]): Pattern => ({ kind: 'any', parts });
const literal = (text: string): Pattern => all(...[...Buffer.from(text)].map((own) => byte((code) => code === own)));

/** ASCII characters as a test, and of the others either all or those that are listed. */
interface CharacterSet {
  has(code: number): boolean;
  readonly others: 'all' | readonly string[];
}

function patternOf({ has, others }: CharacterSet): Pattern {
  const ascii = byte((code) => code < 0x80 && has(code));
  if (others.length === 0) return ascii;
  if (others !== 'all') return any(ascii, ...others.map(literal));
  const follower = byte((code) => code >> 6 === 2);
  const ofSize = (size: number): Pattern =>
    all(
      byte((code) => Math.clz32(~(code << 24)) === size),
      ...new Array<Pattern>(size - 1).fill(follower),
    );
  const leads = Array.from({ length: 256 }, (_, code) => code >= 0x80 || has(code));
  return { kind: 'any', parts: [ascii, ofSize(2), ofSize(3), ofSize(4)], leads };
}

const CLASSES: Record<string, RegExp> = { d: /\d/, w: /\w/, s: /[\t\n\f\r ]/ };
const CONTROLS: Record<string, string> = { t: '\t', n: '\n', r: '\r', f: '\f' };

class Unusual extends Error {}

function sizeOf(pattern: Pattern): number {
  if (pattern.kind === 'repeat') return 1 + sizeOf(pattern.part);
  return 'parts' in pattern ? pattern.parts.reduce((sum, part) => sum + sizeOf(part), 1) : 1;
}

class Parser {
  #groups = 0;

  constructor(public rest: string) {}

  /** `syntax` starts with ^. */
  #take(syntax: RegExp): RegExpExecArray | null {
    const found = syntax.exec(this.rest);
    if (found) this.rest = this.rest.slice(found[0].length);
    return found;
  }

  #need(syntax: RegExp): RegExpExecArray {
    const found = this.#take(syntax);
    if (!found) throw new Unusual();
    return found;
  }

  /** Anchors stand only at the ends of the outermost choices, since DuckDB takes others for those. */
  choices(isOutermost = false): Pattern {
    const choices: Pattern[] = [];
    do {
      const parts: Pattern[] = isOutermost && this.#take(/^\^/) ? [{ kind: 'start' }] : [];
      while (/^[^|)$]/.test(this.rest)) parts.push(this.#repeated());
      if (isOutermost && this.#take(/^\$/)) parts.push({ kind: 'end' });
      choices.push(all(...parts));
    } while (this.#take(/^\|/));
    return choices.length === 1 ? choices[0]! : any(...choices);
  }

  #repeated(): Pattern {
    const part = this.#atom();
    const [, sign, from, comma, to, lazy] = this.#take(/^(?:([*+?])|\{(0|[1-9]\d?)(?:(,)(0|[1-9]\d?)?)?\})(\?)?/) ?? [];
    if (!sign && !from) return part;
    const least = sign ? Number(sign === '+') : Number(from);
    const most = sign === '?' ? 1 : sign || (comma && !to) ? Infinity : Number(to ?? from);
    // RE2 refuses repeats that multiply to over 1,000, even of a part that is then left out.
    if (most < Math.max(least, 1) || sizeOf(part) * (most < Infinity ? most : least) > MAX_PARTS) throw new Unusual();
    let optional: Pattern = most < Infinity ? all() : { kind: 'repeat', part, isLazy: !!lazy };
    for (let i = least; i < most && most < Infinity; i++)
      optional = lazy ? any(all(), all(part, optional)) : any(all(part, optional), all());
    return all(...new Array<Pattern>(least).fill(part), optional);
  }

  #atom(): Pattern {
    const opening = this.#take(/^\((\?:|(?!\?))/)?.[0];
    if (opening) {
      const group = opening === '(' ? ++this.#groups : undefined;
      const inner = this.choices();
      this.#need(/^\)/);
      return { kind: 'all', parts: [inner], group };
    }
    if (this.#take(/^\./)) return patternOf({ has: (code) => code !== 10, others: 'all' });
    const set = this.#named() ?? this.#bracketed();
    return set ? patternOf(set) : literal(this.#character(/^[^\\*+?{}()[\]^]/u));
  }

  #character(plain: RegExp): string {
    const escaped = this.#take(/^\\([tnrf!-/:-@[-^`{-~])/)?.[1];
    return escaped ? (CONTROLS[escaped] ?? escaped) : this.#need(plain)[0];
  }

  #named(): CharacterSet | undefined {
    const letter = this.#take(/^\\([dws])/i)?.[1];
    if (!letter) return undefined;
    const [members, isNegated] = [CLASSES[letter.toLowerCase()]!, letter < 'a'];
    return { has: (code) => members.test(String.fromCharCode(code)) !== isNegated, others: isNegated ? 'all' : [] };
  }

  #member(): CharacterSet {
    const first = this.#character(/^[^\\[\]-]/u);
    const last = this.#take(/^-(?!\])/) ? this.#character(/^[^\\[\]-]/u) : first;
    if (first > last || (first < last && last > '\x7f')) throw new Unusual();
    const has = (code: number): boolean => code >= first.charCodeAt(0) && code <= last.charCodeAt(0);
    return { has, others: first > '\x7f' ? [first] : [] };
  }

  #bracketed(): CharacterSet | undefined {
    const opening = this.#take(/^\[\^?/)?.[0];
    if (!opening) return undefined;
    const sets: CharacterSet[] = [];
    do
      sets.push(
        this.#take(/^-(?=\])/) ? { has: (code) => code === 45, others: [] } : (this.#named() ?? this.#member()),
      );
    while (!this.#take(/^\]/));
    const has = (code: number): boolean => sets.some((set) => set.has(code));
    const others = sets.some((set) => set.others === 'all') ? 'all' : sets.flatMap((set) => set.others);
    if (opening === '[') return { has, others };
    if (others !== 'all' && others.length > 0) throw new Unusual();
    return { has: (code) => !has(code), others: others === 'all' ? [] : 'all' };
  }
}

const parsed = new WeakMap<Typed, Pattern | undefined>();

function parse(text: string): Pattern | undefined {
  if (text.length > MAX_LENGTH || /\p{Cs}/u.test(text)) return undefined;
  try {
    const parser = new Parser(text);
    const pattern = parser.choices(true);
    return parser.rest === '' && sizeOf(pattern) <= MAX_PARTS ? pattern : undefined;
  } catch (error) {
    if (error instanceof Unusual) return undefined;
    throw error;
  }
}

/** Undefined unless the argument is a literal that is certainly a valid pattern. */
export function patternIn(arg: Typed): Pattern | undefined {
  if (!parsed.has(arg))
    parsed.set(arg, arg.kind === 'literal' && typeof arg.value === 'string' ? parse(arg.value) : undefined);
  return parsed.get(arg);
}

/** Quoted text, an escape, a set, or the bracket that opens a group which captures. */
const PIECES = /\\Q.*?(?:\\E|$)|\\.|\[\^?\]?(?:\[:\^?[a-z]+:\]|\\.|[^\]\\])*\]?|(\()(?:\?P?<(\w+)>|(?!\?))/gs;

/** The name of each capturing group of any valid pattern, which is empty if it has none. */
export const groupsOf = (pattern: string): string[] =>
  [...pattern.matchAll(PIECES)].flatMap(([, bracket, name = '']) => (bracket ? [name] : []));
