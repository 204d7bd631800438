// Looks at a file's values, all of them or samples, and records which readings fit each column.

import { memorySource, rangeSource, readRange, withFile } from '../store/store.js';
import type { InputFile } from '../store/types.js';
import type { Sampler } from '../text/sampling.js';
import { type Coding, isSeekable, withText } from '../text/stream.js';
import { EncodingVotes } from './encoding.js';
import { Fits, withKernel } from './kernel.js';
import type { CsvOptions } from './options.js';
import type { Layout } from './sniff.js';
import { RowWalker, type Visitor } from './walk.js';

export interface Profile {
  /** `Fits` bits. */
  readonly fits: number;
  /** `Seen` bits. */
  readonly seen: number;
}

/** What to find out about one of the file's columns. */
export interface Probe {
  readonly candidates: number;
  readonly reading: number;
  readonly format: string | undefined;
}

export const ANY_READING: number = Object.values(Fits).reduce((all: number, bit) => all | bit, 0);

export function mergeProfiles(a: Profile, b: Profile): Profile {
  return { fits: a.fits & b.fits, seen: a.seen | b.seen };
}

const SAMPLE_BYTES = 2 ** 16;

/**
 * Where rows start in a sample from the middle of a file, or -1. Its first line end is either the end of a row or
 * inside quotes; the right guess is the first under which every row has the header's number of fields.
 */
async function findRowStart(walker: RowWalker, sample: Uint8Array, newline: number): Promise<number> {
  let start = 0;
  for (let tries = 0; tries < 8; tries++) {
    start = sample.indexOf(newline, start) + 1;
    if (start === 0) break;
    let [rows, bad] = [0, false];
    const visitor = {
      rows(count: number): boolean {
        rows += count;
        return false;
      },
      bad(): boolean {
        bad = true;
        return true;
      },
    };
    await walker.walk(memorySource(sample.subarray(start)), 1, visitor, true);
    if (rows > 0 && !bad) return start;
  }
  return -1;
}

/** Reads about `budget` bytes: the whole file if it is no larger, else its start and samples up to its very end. */
function sampleFile(
  file: InputFile,
  { data, dialect, header }: Layout,
  budget: number,
  walker: RowWalker,
  visitor: Visitor,
): Promise<void> {
  return withFile(file, async (open) => {
    const start = data.offset;
    const sampleBytes = Math.max(SAMPLE_BYTES, header.length * 128);
    const headEnd =
      file.size - start <= budget ? file.size : Math.min(file.size, start + Math.max(sampleBytes, budget >> 3));
    await walker.walk(rangeSource(open, start, headEnd), 1, visitor, headEnd < file.size);
    const count = headEnd < file.size ? Math.ceil(budget / sampleBytes) : 0;
    for (let i = 1; i <= count; i++) {
      const end = headEnd + Math.ceil(((file.size - headEnd) * i) / count);
      const sample = await readRange(open, Math.max(start, end - sampleBytes), end);
      const rowStart = await findRowStart(walker, sample, dialect.newline.charCodeAt(0));
      if (rowStart >= 0) await walker.walk(memorySource(sample.subarray(rowStart)), 1, visitor, end < file.size);
    }
  });
}

/** `size` is that of the file's text. */
export function profileFile(
  { file, coding, layout }: { file: InputFile; coding: Coding; layout: Layout },
  probes: readonly Probe[],
  options: CsvOptions,
  sampler: Sampler,
): Promise<{ profiles: Profile[]; votes: EncodingVotes; size: number }> {
  return withKernel(layout.dialect, async (kernel) => {
    const { wasm } = kernel;
    kernel.setNullValues(options.nullValues);
    const formats = probes.map(({ format }) => kernel.storeFormat(format));
    const walker = new RowWalker(kernel, layout.dialect, probes.length);
    const profiles = probes.map(({ candidates }) => ({ fits: candidates, seen: 0 }));
    const votes = new EncodingVotes();
    for (const name of layout.header) votes.add(name);
    let batches = 0;
    const visitor = {
      rows(count: number): boolean {
        if (!isSeekable(coding) && !sampler.wants(walker.end - walker.start, batches++ === 0)) return false;
        votes.add(kernel.bytes.subarray(walker.start, walker.end));
        profiles.forEach((profile, i) => {
          if (profile.fits === 0) return;
          const cells = walker.cellsOf(i);
          profile.fits = wasm.classify(cells, walker.stride, count, profile.fits, probes[i]!.reading, formats[i]!);
          profile.seen |= wasm.seen.value;
        });
        return false;
      },
      // Decoding reports these, so that a large file fails the same way as a small one.
      bad: (): boolean => false,
    };
    if (isSeekable(coding)) await sampleFile(file, layout, sampler.budgetFor(file), walker, visitor);
    const size = isSeekable(coding)
      ? file.size
      : await withText(file, coding, layout.data.offset, Infinity, (source, position) =>
          walker.walk(source, 1, visitor).then(position),
        );
    return { profiles, votes, size };
  });
}
