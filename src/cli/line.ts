// A command line that has been parsed, and the lists and pairs in its values.
import { invalid } from '../../io/errors.js';
import { quoted } from '../../io/wording.js';
import { checkCount } from '../runtime/arguments.js';

export class CommandLine {
  constructor(
    readonly operands: readonly string[],
    private readonly values: ReadonlyMap<string, readonly string[]>,
  ) {}

  has(flag: string): boolean {
    return this.values.has(flag);
  }

  /** Every value of a flag that may be repeated. */
  all(flag: string): readonly string[] | undefined {
    return this.values.get(flag);
  }

  text(flag: string): string | undefined {
    return this.values.get(flag)?.at(-1);
  }

  count(flag: string, least = 0): number | undefined {
    const text = this.text(flag);
    return text === undefined ? undefined : checkCount(`--${flag}`, /^\d+$/.test(text) ? Number(text) : text, least);
  }

  /** The items of a comma-separated list. Commas inside brackets or double quotes do not separate. */
  list(flag: string): string[] | undefined {
    return this.items(flag)?.map(unquoted);
  }

  /** The same, still in their quotes. */
  items(flag: string): string[] | undefined {
    return this.all(flag)?.flatMap((text) => {
      const items = [''];
      let [depth, inQuotes] = [0, false];
      for (const char of text) {
        if (char === '"') inQuotes = !inQuotes;
        if (!inQuotes && '(<'.includes(char)) depth++;
        if (!inQuotes && ')>'.includes(char)) depth = Math.max(0, depth - 1);
        if (char === ',' && depth === 0 && !inQuotes) items.push('');
        else items[items.length - 1] += char;
      }
      return items;
    });
  }

  /** Which of some flags that exclude each other was given. */
  oneOf<Name extends string>(...flags: Name[]): Name | undefined {
    const [flag, other] = flags.filter((name) => this.has(name));
    if (other) throw invalid(`Pass --${flag} or --${other}, not both.`);
    return flag;
  }
}

export function unquoted(item: string): string {
  const text = item.trim();
  return /^"([^"]|"")*"$/.test(text) ? text.slice(1, -1).replaceAll('""', '"') : text;
}

/** `name=value`, where the name may be in double quotes. */
export function splitPair(what: string, text: string): [name: string, value: string] {
  const [, name, value] = /^\s*("(?:[^"]|"")*"|[^=]+?)\s*=(.+)$/s.exec(text) ?? [];
  if (name === undefined) throw invalid(`${what} takes name=value, not ${quoted(text)}.`);
  return [unquoted(name), value!.trim()];
}
