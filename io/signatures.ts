// The one check that no argument is ignored. Every public function and method goes through it, with its signature.
import { invalid } from './errors.js';
import { isPlainObject } from './plain-object.js';
import { shown } from './wording.js';

type AnyFunction = (...args: never[]) => unknown;

/**
 * The parameters as the manual writes them, such as 'n, options', perhaps with what to write in place of more. After
 * '...names' the function judges each argument itself. Null leaves a call as it is: the function refuses what it cannot
 * use, or JavaScript decides what it is called with.
 */
export type Signature = string | readonly [parameters: string, remedy: string] | null;

/** A method with no signature fails to compile. */
export type Signatures<T> = {
  readonly [Key in keyof T & string as T[Key] extends AnyFunction ? Key : never]: Signature;
};

/** Whether they end as `map`, `forEach` and `reduce` end their calls: with a value, its place, and what holds it. */
function endsAsCallback(args: readonly unknown[]): boolean {
  const [value, key, whole] = args.slice(-3);
  if (args.length < 3 || typeof whole !== 'object' || whole === null) return false;
  if (whole instanceof Set) return Object.is(value, key) && whole.has(value);
  if (whole instanceof Map) return whole.has(key) && Object.is(whole.get(key), value);
  const isPlace = typeof key === 'number' || (typeof key === 'string' && !Array.isArray(whole));
  return isPlace && key in whole && Object.is(Reflect.get(whole, key), value);
}

const parametersOf = (signature: NonNullable<Signature>): string =>
  typeof signature === 'string' ? signature : signature[0];

const saysNothing = (value: unknown): boolean =>
  value === undefined || value === null || (isPlainObject(value) && Object.keys(value).length === 0);

/** Gives a call's arguments without those that mean nothing, and refuses any other that has no parameter. */
export function argumentCheck(name: string, signature: NonNullable<Signature>): (args: unknown[]) => unknown[] {
  const [text, remedy] = typeof signature === 'string' ? [signature] : signature;
  const parameters = text ? text.split(', ') : [];
  const takesRest = text.includes('...');
  const most = takesRest ? 1 : parameters.length;
  const optionsAt = takesRest || !remedy ? -1 : parameters.indexOf('options');
  const refusal = (value: unknown): Error =>
    invalid(`${name}(${text}) does not take ${shown(value)}.`, remedy ?? 'Leave that argument out.');
  return (given) => {
    let args = given;
    if (args.length > most) {
      args = args.slice(0, endsAsCallback(args) ? -2 : undefined);
      while (args.length > most && saysNothing(args.at(-1))) args.pop();
      if (args.length > most && !takesRest) throw refusal(args.slice(most).find((arg) => !saysNothing(arg)));
    }
    if (args[optionsAt] === null) args = args.with(optionsAt, undefined);
    const options = optionsAt < 0 ? undefined : args[optionsAt];
    if (options !== undefined && (typeof options !== 'object' || Array.isArray(options))) throw refusal(options);
    return args;
  };
}

/** An async function refuses by rejecting, and an async generator when it is first asked. */
function guarded(name: string, fn: AnyFunction, check: (args: unknown[]) => unknown[], isAsync = false): AnyFunction {
  const kind = isAsync ? 'AsyncFunction' : Reflect.get(fn, Symbol.toStringTag);
  function guard(this: unknown, ...given: unknown[]): unknown {
    let args: unknown[];
    try {
      args = check(given);
    } catch (error) {
      if (kind === undefined) throw error;
      return kind === 'AsyncFunction' ? Promise.reject(error) : refusing(error);
    }
    return Reflect.apply(fn, this, args);
  }
  return Object.defineProperties(guard, { name: { value: name }, length: { value: fn.length } });
}

async function* refusing(error: unknown): AsyncGenerator<never> {
  yield Promise.reject<never>(error);
}

/** `Array.from` and an iterator's `map` pass only a value and its index, which is known by counting up from 0. */
function asCallback(check: (args: unknown[]) => unknown[], signature: NonNullable<Signature>): typeof check {
  if (!/^[.\w]+(, options)?$/.test(parametersOf(signature))) return check;
  let next = 0;
  return (args) => {
    if (args.length !== 2 || (args[1] !== 0 && args[1] !== next)) return check(args);
    next = (args[1] as number) + 1;
    return check(args.slice(0, 1));
  };
}

/** `isAsync` is for a function that returns a promise without being declared `async`. */
export function checked<F extends AnyFunction>(
  name: string,
  fn: F,
  signature: NonNullable<Signature>,
  { isAsync = false } = {},
): F {
  return guarded(name, fn, asCallback(argumentCheck(name, signature), signature), isAsync) as F;
}

/** Puts the check on each method of a class, its own or inherited. */
export function checkMethods<T extends object, Internal extends keyof T = never>(
  { prototype }: { readonly prototype: T },
  signatures: Signatures<Omit<T, Internal>>,
): void {
  for (const [name, signature] of Object.entries<Signature>(signatures)) {
    if (signature === null) continue;
    const method = Reflect.get(prototype, name) as AnyFunction;
    const check = argumentCheck(name, signature);
    const value = guarded(name, method, check);
    // A method is bound in order to be a callback, as in process.on('SIGINT', engine.close.bind(engine)).
    const callback = (): AnyFunction =>
      parametersOf(signature) === '' ? method : guarded(name, method, asCallback(check, signature));
    Object.defineProperty(value, 'bind', {
      value: (...args: unknown[]): unknown => Reflect.apply(Function.prototype.bind, callback(), args),
    });
    Object.defineProperty(prototype, name, { value, writable: true, configurable: true });
  }
}
