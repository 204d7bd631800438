// The options of the JSON readers, and their scan.
import type { Plan } from '../plan/nodes.js';
import { checkOptions } from '../runtime/arguments.js';
import { blockSizeOf, type List, TEXT_OPTIONS, type TextReadOptions, textOptions, warnOf } from './read-options.js';

export type JsonlReadOptions = TextReadOptions;

export async function jsonlPlan(list: List, options: JsonlReadOptions): Promise<Plan> {
  checkOptions('readJsonl', options, TEXT_OPTIONS);
  const [checked, blockSize] = [textOptions(options), blockSizeOf(options)];
  const table = await (await import('../../io/json/inspect.js')).inspectJsonl(await list(), checked, warnOf(options));
  return { kind: 'jsonl', inputs: [], table, blockSize, schema: table.format.all };
}
