// JSON text as JavaScript values, with every digit of its numbers.
import { randomUUID } from 'node:crypto';
import { DdfError } from '../errors.js';
import { MAX_TYPE_DEPTH } from './types.js';

/** Starts a string that stands for a number whose digits JSON.parse would not keep. No input can know it. */
const MARK = `\0${randomUUID()}`;
const MARK_IN_JSON = JSON.stringify(MARK).slice(0, -1);
const MARKED = new RegExp(`${MARK_IN_JSON.replace('\\', '\\\\')}([^"]*)"(:?)`, 'g');
/** Finds every number that JavaScript would print in another way, and a few others. */
const NEEDS_CARE = /[\d.]{16}|(?:\.\d*0|\d[eE][-+]?\d+|-0)\s*(?:[,\]}]|$)|\.0{6}|NaN|Infinity/;
/** Text or a number, and the colon that makes it a key. */
const TOKEN = /("[^"\\]*(?:\\.[^"\\]*)*"|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?|-?Infinity|NaN)(\s*:)?/g;
/** An object would put such keys before its others. */
const NUMBER_KEY = /"\d+"\s*:/;

/** The text of such a number, or of NaN or an infinity, which Python writes bare. */
export function writtenNumber(value: unknown): string | undefined {
  return typeof value === 'string' && value.startsWith(MARK) ? value.slice(MARK.length) : undefined;
}

/** A key as it was written. */
export const keyOf = (key: string): string => writtenNumber(key) ?? key;

/** A parsed value as the JSON that it came from. */
export function sourceOf(value: unknown): string {
  return JSON.stringify(value).replace(MARKED, (_, text, colon) => (colon ? `"${text}":` : text));
}

/** It throws what JSON.parse does. With `inOrder`, objects keep the order of their keys, which need `keyOf`. */
export function parseKeepingDigits(text: string, inOrder = false): unknown {
  if (!NEEDS_CARE.test(text) && !(inOrder && NUMBER_KEY.test(text))) return JSON.parse(text);
  const marked = (all: string, token: string, colon?: string): string => {
    if (colon) return inOrder && /^"\d+"$/.test(token) ? MARK_IN_JSON + all.slice(1) : all;
    return token[0] !== '"' && NEEDS_CARE.test(token) ? `${MARK_IN_JSON}${token}"` : all;
  };
  return JSON.parse(text.replace(TOKEN, marked));
}

export function tooNested(): DdfError {
  return new DdfError('LIMIT_EXCEEDED', `a value nests more than ${MAX_TYPE_DEPTH} deep`);
}
