// Files on web servers, read by range.
import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { invalid, messageOf } from '../errors.js';
import { redacted, SECRET } from './paths.js';
import { fillFrom, Passing, withRetries } from './retries.js';

const SILENCE_MS = 60_000;

/** The path of an `InputFile`. A signed URL is as good as a password. */
export function pathOfUrl(url: string): string {
  if (!URL.canParse(url)) throw invalid(`${redacted(url)} is not a valid URL.`);
  const { username, password, searchParams, href } = new URL(url);
  const isSigned = [...searchParams.keys()].some((name) =>
    /sig|token|credential|key|secret|pass|auth(?!ors?\b)/i.test(name),
  );
  return username || password || isSigned ? SECRET + href : href;
}

interface Answer {
  readonly status: number;
  readonly size: number;
  readonly stamp: string;
  readonly body: AsyncIterable<Uint8Array>;
}

/** Lends the answer to a request for the bytes from `first` to `last`. */
function get<T>(path: string, first: number, last: number, use: (answer: Answer) => Promise<T>): Promise<T> {
  const url = new URL(path.startsWith(SECRET) ? path.slice(SECRET.length) : path);
  const login = Buffer.from([url.username, url.password].map(decodeURIComponent).join(':'));
  // fetch refuses a login in the URL. It drops this header at a redirect to another site.
  const headers = {
    Range: `bytes=${first}-${last}`,
    'Accept-Encoding': 'identity',
    ...(login.length > 1 && { Authorization: `Basic ${login.toString('base64')}` }),
  };
  Object.assign(url, { username: '', password: '' });
  return withRetries(async () => {
    const stop = new AbortController();
    const timer = setTimeout(() => stop.abort(), SILENCE_MS);
    async function* chunks(body: Response['body']): AsyncIterable<Uint8Array> {
      for await (const chunk of body ?? []) {
        timer.refresh();
        yield chunk;
      }
    }
    try {
      const response = await fetch(url, { headers, signal: stop.signal }).catch((error) => {
        throw new Passing(
          stop.signal.aborted ? 'the server does not answer' : messageOf(error.cause ?? error) || 'no connection',
        );
      });
      const { status } = response;
      const refusal = `the server answered ${status} ${response.statusText}`.trim();
      if (status >= 500 || status === 429 || status === 408) throw new Passing(refusal);
      if (!response.ok && status !== 416)
        throw Object.assign(new Error(refusal), { code: status === 404 || status === 410 ? 'ENOENT' : undefined });
      const size = Number(response.headers.get('Content-Range')?.split('/')[1]);
      const stamp = `${size}:${response.headers.get('ETag') ?? response.headers.get('Last-Modified')}`;
      return await use({ status, size, stamp, body: chunks(response.body) });
    } finally {
      clearTimeout(timer);
      stop.abort();
    }
  });
}

/** Undefined if the server gives no ranges. It asks with GET, since a signed URL is for one method. */
export function probeUrl(path: string): Promise<{ size: number; stamp: string } | undefined> {
  return get(path, 0, 0, async ({ status, size, stamp, body }) => {
    if (status === 416) return { size: 0, stamp };
    if (status !== 206 || Number.isNaN(size)) return undefined;
    await fillFrom(body, new Uint8Array(1));
    return { size, stamp };
  });
}

export function download(path: string, copy: string): Promise<void> {
  return get(path, 0, Number.MAX_SAFE_INTEGER, ({ body }) =>
    pipeline(body, createWriteStream(copy)).catch((error) =>
      Promise.reject(error.syscall ? error : new Passing('the connection was lost')),
    ),
  );
}

/** Fills `into`, unless the file is not the one with this stamp. Says whether it was. */
export function readUrlRange(path: string, into: Uint8Array, position: number, stamp: string): Promise<boolean> {
  return get(path, position, position + into.length - 1, async (answer) => {
    const isSame = answer.status === 206 && answer.stamp === stamp;
    if (isSame) await fillFrom(answer.body, into);
    return isSame;
  });
}
