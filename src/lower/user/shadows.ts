// `URL` or `setTimeout` in a function's source may be the module's own variable. Only the inspector can tell.
import { createRequire } from 'node:module';

interface Remote {
  readonly objectId?: string;
  readonly description?: string;
  readonly value?: unknown;
}

interface Properties {
  readonly result: readonly { readonly name: string; readonly value?: Remote }[];
  readonly internalProperties?: Properties['result'];
}

const KEY = 'ddf.inspected';

/** Those of `names` that mean something else to `fn` than the global. None, in a Node built with no inspector. */
export function shadowedGlobals(fn: object, names: ReadonlySet<string>): string[] {
  if (names.size === 0 || !process.features.inspector) return [];
  const { Session }: typeof import('node:inspector') = createRequire(import.meta.url)('node:inspector');
  const session = new Session();
  session.connect();
  // A session in its own thread answers before `post` returns.
  function ask<T>(method: string, params: object): T {
    let answer: unknown;
    session.post(method, params, (_, reply) => {
      answer = reply;
    });
    return answer as T;
  }
  const propertiesOf = (remote?: Remote): Properties =>
    ask('Runtime.getProperties', { objectId: remote?.objectId, ownProperties: true }) ?? { result: [] };
  const isGlobal = (name: string, { objectId }: Remote = {}): boolean =>
    objectId !== undefined &&
    ask<{ result: Remote }>('Runtime.callFunctionOn', {
      objectId,
      functionDeclaration: `function () { return this === globalThis.${name}; }`,
    }).result.value === true;
  try {
    Reflect.set(globalThis, Symbol.for(KEY), fn);
    const { result } = ask<{ result: Remote }>('Runtime.evaluate', { expression: `globalThis[Symbol.for('${KEY}')]` });
    const scopes = propertiesOf(
      propertiesOf(result).internalProperties?.find(({ name }) => name === '[[Scopes]]')?.value,
    );
    // Innermost first.
    const variables = scopes.result
      .filter(({ value }) => value?.objectId && value.description !== 'Global')
      .flatMap(({ value }) => propertiesOf(value).result);
    return [...names].filter((name) => {
      const variable = variables.find((candidate) => candidate.name === name);
      return variable && !isGlobal(name, variable.value);
    });
  } finally {
    Reflect.deleteProperty(globalThis, Symbol.for(KEY));
    session.disconnect();
  }
}
