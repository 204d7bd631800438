// What a job came to, for a person at a terminal or for a script.
import { byteSize, plural } from '../../io/wording.js';
import { duration } from '../observe/amounts.js';
import type { Totals } from '../observe/snapshot.js';

export interface Summary {
  readonly seconds: number;
  readonly rowsRead: number;
  readonly bytesRead: number;
  readonly bytesSpilled: number;
  readonly peakMemory: number;
  readonly tasks: number;
}

export function summaryOf({ rowsRead, bytesRead, spilled, done }: Totals): Summary {
  const [seconds, peakMemory] = [Math.round(performance.now()) / 1000, process.resourceUsage().maxRSS * 1024];
  return { seconds, rowsRead, bytesRead, bytesSpilled: spilled, peakMemory, tasks: done };
}

/** `outcome` is the first part of the sentence. */
export function summaryLine(summary: Summary, outcome = `Read ${plural(summary.rowsRead, 'row')}`): string {
  const { seconds, bytesRead, bytesSpilled, peakMemory } = summary;
  const facts = [
    `${byteSize(bytesRead / seconds)}/s`,
    `${byteSize(peakMemory)} of memory`,
    ...(bytesSpilled > 0 ? [`${byteSize(bytesSpilled)} spilled`] : []),
  ];
  return `${outcome} in ${duration(seconds * 1000)}: ${facts.join(', ')}.`;
}
