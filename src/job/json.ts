import { readFile } from 'node:fs/promises';
import { DdfError, messageOf } from '../../io/errors.js';
import { ioError } from '../../io/store/store.js';
import { printable } from '../../io/wording.js';

const MAX_DEPTH = 200;

function nestsTooDeep(text: string): boolean {
  let [depth, inText] = [0, false];
  for (let at = 0; at < text.length && depth <= MAX_DEPTH; at++) {
    const char = text[at]!;
    if (char === '\\') at++;
    else if (char === '"') inText = !inText;
    else if (!inText) depth += Number('[{'.includes(char)) - Number(']}'.includes(char));
  }
  return depth > MAX_DEPTH;
}

export async function readJsonFile(path: string): Promise<unknown> {
  const bytes = await readFile(path).catch((error) => Promise.reject(ioError('read', path, error)));
  // PowerShell's > writes UTF-16.
  const text = new TextDecoder(bytes[0] === 0xff ? 'utf-16le' : 'utf-8').decode(bytes);
  if (nestsTooDeep(text))
    throw new DdfError('LIMIT_EXCEEDED', `${printable(path)} nests more than ${MAX_DEPTH} deep.`, { file: path });
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new DdfError('INPUT_INVALID', `${printable(path)} is not valid JSON: ${printable(messageOf(error))}.`, {
      file: path,
    });
  }
}

/** JSON on one line, with every digit of a bigint and a Map's keys in order. NaN and the infinities become text. */
export function jsonText(value: unknown): string {
  if (typeof value === 'bigint') return String(value);
  if (typeof value === 'number' && !Number.isFinite(value)) return `"${value}"`;
  if (value instanceof Uint8Array) return `"${Buffer.from(value).toString('base64')}"`;
  if (Array.isArray(value)) return `[${value.map(jsonText).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return printable(JSON.stringify(value ?? null));
  const entries = value instanceof Map ? [...value] : Object.entries(value).filter(([, item]) => item !== undefined);
  const key = (name: unknown): string => jsonText(typeof name === 'string' ? name : jsonText(name));
  return `{${entries.map(([name, item]) => `${key(name)}: ${jsonText(item)}`).join(', ')}}`;
}
