// A name that another library has, and ddf has not, is answered with what to write in its place.
import { invalid, type Remedy } from './errors.js';

/** For each remedy, the names that it answers, with spaces between them. */
export type Hints = readonly (readonly [names: string, remedy: Remedy])[];

/** `fill_null`, `fillnull` and `fillNull` are one name. */
export const folded = (name: string): string => name.replaceAll('_', '').toLowerCase();

/** Finds a name's remedy, in any letter case and with or without underscores. */
export function hintFinder(hints: Hints): (name: string) => Remedy | undefined {
  const remedies = new Map(hints.flatMap(([names, remedy]) => names.split(' ').map((name) => [folded(name), remedy])));
  return (name) => remedies.get(folded(name));
}

/** What JavaScript and common libraries look for on any object, in order to learn what it is. */
const PROBED = /^(?:[^a-z]|(?:then|catch|finally|toJSON|inspect|length|size|name|type|value|next|pipe|equals)$)/;

interface Foreign {
  /** What an instance is called in a message, such as 'A frame'. */
  readonly subject: string;
  /** These throw when they are called. */
  readonly methods: (name: string) => Remedy | undefined;
  /** These throw when they are read, as `str` must in `x.str.lower()`. */
  readonly properties?: (name: string) => Remedy | undefined;
}

/**
 * Makes foreign names throw their hints on the instances of a class, as does another spelling of one of its own methods.
 * The names are answered from behind the prototype, so `in` and reflection do not see them, and any other is undefined.
 */
export function hintForeignNames({ prototype }: { readonly prototype: object }, foreign: Foreign): void {
  function respelled(instance: object, name: string): string | undefined {
    for (let owner = Object.getPrototypeOf(instance); owner; owner = Object.getPrototypeOf(owner)) {
      const own = Object.getOwnPropertyNames(owner).find((each) => folded(each) === folded(name));
      if (own && owner !== Object.prototype && own !== name) return `In ddf it is ${own}.`;
    }
    return undefined;
  }
  const behind = new Proxy(Object.create(Object.getPrototypeOf(prototype)), {
    get(target, name, instance): unknown {
      if (typeof name === 'symbol' || name in target || PROBED.test(name)) return Reflect.get(target, name, instance);
      const instead = foreign.properties?.(name);
      if (instead) throw invalid(`${foreign.subject} has no property "${name}".`, instead);
      const remedy = foreign.methods(name) ?? respelled(instance, name);
      if (!remedy) return undefined;
      return () => {
        throw invalid(`${foreign.subject} has no method "${name}".`, remedy);
      };
    },
  });
  Object.setPrototypeOf(prototype, behind);
}
