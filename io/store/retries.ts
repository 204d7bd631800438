import { setTimeout as sleep } from 'node:timers/promises';

const ATTEMPTS = 5;

/** A failure that may pass, such as a dropped connection. */
export class Passing extends Error {}

export async function withRetries<T>(work: () => Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof Passing) || attempt === ATTEMPTS) throw error;
      await sleep((0.5 + Math.random()) * 50 * 2 ** attempt);
    }
  }
}

/** Reads a response's body, which must fill `into` exactly. */
export async function fillFrom(body: AsyncIterable<Uint8Array>, into: Uint8Array): Promise<void> {
  let filled = 0;
  try {
    for await (const chunk of body) {
      into.set(chunk, filled);
      filled += chunk.length;
    }
  } catch (error) {
    throw new Passing(error instanceof RangeError ? 'it sent more than was asked for' : 'the connection was lost');
  }
  if (filled < into.length) throw new Passing('the response was cut short');
}
