// A command's flags are one table, from which its parsing and its help both follow.
import { parseArgs } from 'node:util';
import { invalid } from '../../io/errors.js';
import { quoted, suggestion } from '../../io/wording.js';
import { CommandLine } from './line.js';
import type { Session } from './session.js';

export interface Flag {
  /** What it takes, for the help. A switch has none. */
  readonly value?: string;
  /** The values to complete, if `value` does not list them. */
  readonly choices?: readonly string[];
  readonly short?: string;
  readonly help: string;
}

export type Flags = Readonly<Record<string, Flag>>;

export interface Command {
  readonly name: string;
  readonly summary: string;
  readonly operands: string;
  readonly minOperands: number;
  /** The operands to complete, if they are not paths. */
  readonly choices?: readonly string[];
  /** It runs no job, and so takes none of the general flags. */
  readonly readsNothing?: boolean;
  readonly details?: string;
  /** By heading. */
  readonly flags: Readonly<Record<string, Flags>>;
  readonly examples: readonly string[];
  run(line: CommandLine, session: Session): Promise<void>;
}

const GENERAL_FLAGS: Flags = {
  workers: { value: 'N', help: 'Threads to use (default: one for each core)' },
  'memory-limit': { value: 'SIZE', help: 'For the whole process, such as 2GB (default: half of the memory)' },
  'temp-dir': { value: 'DIR', help: "Where to spill (default: the system's temporary folder)" },
  kernel: {
    value: 'wasm|native',
    help: 'Which DuckDB runs patterns, formats and SQL (default: wasm; native needs @duckdb/node-api)',
  },
  cluster: { value: 'URL', help: 'Run the tasks on the "ddf worker" processes of this Redis' },
  'shared-dir': { value: 'DIR', help: 'A folder or s3:// prefix that the whole cluster sees' },
  'cluster-timeout': { value: 'SECONDS', help: 'How long to wait for Redis or for a worker (default: 20)' },
  report: { value: 'FILE', help: 'Write an HTML page that shows where the time and memory went' },
  explain: { help: 'Afterwards, print each step with its rows and time to stderr' },
  dashboard: { help: 'Serve the same page live, to this machine only' },
  'dashboard-port': { value: 'N', help: 'Its port (default: 8787, or any that is free)' },
  json: { help: 'Print the result as JSON' },
  quiet: { short: 'q', help: 'Print no warnings, progress or summary' },
};

function groupsOf({ flags, readsNothing }: Command): Record<string, Flags> {
  return { ...flags, General: { ...(!readsNothing && GENERAL_FLAGS), help: { short: 'h', help: 'Show this help' } } };
}

export const flagsOf = (command: Command): Map<string, Flag> =>
  new Map(Object.values(groupsOf(command)).flatMap((group) => Object.entries(group)));

export function parseCommandLine(command: Command, args: string[]): CommandLine {
  const flags = flagsOf(command);
  const options = Object.fromEntries(
    [...flags].map(([name, { value, short }]) => [
      name,
      { type: value ? 'string' : 'boolean', ...(short && { short }) } as const,
    ]),
  );
  const { tokens, positionals } = parseArgs({ args, options, strict: false, tokens: true });
  const seeHelp = `See "ddf ${command.name} --help".`;
  const values = new Map<string, string[]>();
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const flag = flags.get(token.name);
    if (!flag) {
      const near = suggestion(
        token.rawName,
        [...flags.keys()].map((name) => `--${name}`),
        'option',
      );
      throw invalid(
        `There is no option ${quoted(token.rawName)}.`,
        near.endsWith('?') ? `${near} ${seeHelp}` : seeHelp,
      );
    }
    const swallowedFlag = !token.inlineValue && /^--[a-z]/.test(token.value ?? '');
    if (flag.value ? token.value === undefined || swallowedFlag : token.value !== undefined) {
      throw invalid(
        `${token.rawName} takes ${flag.value ? `a value: ${token.rawName} ${flag.value}` : 'no value'}.`,
        seeHelp,
      );
    }
    values.set(token.name, [...(values.get(token.name) ?? []), token.value ?? '']);
  }
  if (positionals.length < command.minOperands && !values.has('help')) {
    throw invalid(`Too few arguments. Usage: ddf ${command.name} ${command.operands} [options]`, seeHelp);
  }
  return new CommandLine(positionals, values);
}

export function commandHelp(command: Command): string {
  const { name, summary, operands, details, examples } = command;
  const groups = Object.entries(groupsOf(command)).map(([heading, group]) => {
    const lines = Object.entries(group).map(([flag, { value, short, help }]) => {
      const spelled = `${short ? `-${short}, ` : ''}--${flag} ${value ?? ''}`;
      return `  ${spelled.padEnd(26)} ${help}`;
    });
    return [`${heading}:`, ...lines].join('\n');
  });
  const usage = `Usage: ddf ${name} ${operands} [options]`;
  const shown = ['Examples:', ...examples.map((example) => `  ${example}`)].join('\n');
  return [usage, [`${summary}.`, details].filter(Boolean).join('\n'), ...groups, shown].join('\n\n');
}
