#!/usr/bin/env node
import { codeOf, DdfError, invalid } from '../../io/errors.js';
import { redacted } from '../../io/store/paths.js';
import { VERSION } from '../../io/version.js';
import { quoted, suggestion } from '../../io/wording.js';
import { agg } from './agg.js';
import { type Command, commandHelp, parseCommandLine } from './command.js';
import { convert } from './convert.js';
import { head } from './head.js';
import { info } from './info.js';
import { replay } from './replay.js';
import { run } from './run.js';
import { schema } from './schema.js';
import { Session } from './session.js';
import { worker } from './worker.js';

const COMMANDS: readonly Command[] = [convert, schema, head, info, agg, run, replay, worker];
const EXIT = { ok: 0, failed: 1, usage: 2, interrupted: 130 };

function overview(): string {
  return [
    'ddf: convert and query tables that are larger than memory, exactly and on every core.',
    '',
    'Usage: ddf <command> [options]',
    '',
    ...COMMANDS.map(({ name, summary }) => `  ${name.padEnd(9)} ${summary}`),
    '',
    'Example: ddf convert trips.csv trips.parquet',
    'Run "ddf <command> --help" for its options, or "ddf --version".',
  ].join('\n');
}

function commandNamed(name: string): Command {
  const command = COMMANDS.find((candidate) => candidate.name === name);
  if (command) return command;
  const names = COMMANDS.map((candidate) => candidate.name);
  throw invalid(`There is no command ${quoted(name)}.`, `${suggestion(name, names, 'command')} See "ddf --help".`);
}

async function dispatch([name, ...rest]: string[], signal: AbortSignal): Promise<number> {
  if (name === undefined) {
    console.error(overview());
    return EXIT.usage;
  }
  if (['--version', '-v'].includes(name)) console.log(VERSION);
  else if (['help', '--help', '-h'].includes(name))
    console.log(rest[0] ? commandHelp(commandNamed(rest[0])) : overview());
  else {
    const command = commandNamed(name);
    const line = parseCommandLine(command, rest);
    if (line.has('help')) console.log(commandHelp(command));
    else {
      const session = await Session.open(line, signal);
      await session.watching(['ddf', name, ...line.operands.map(redacted)].join(' '), () => command.run(line, session));
    }
  }
  return EXIT.ok;
}

function report(error: unknown): number {
  // Anything else is a fault of ddf's, and its stack belongs in the bug report.
  console.error('error:', error instanceof DdfError ? error.cliMessage : error);
  return ['INVALID_ARGUMENT', 'EXPRESSION_SYNTAX'].includes(codeOf(error) ?? '') ? EXIT.usage : EXIT.failed;
}

// The reader of a pipe, such as `head`, has seen enough.
process.stdout.on('error', (error) => process.exit(codeOf(error) === 'EPIPE' ? EXIT.ok : report(error)));

const interrupt = new AbortController();
for (const signal of ['SIGINT', 'SIGTERM'] as const) {
  // A second one ends the process without tidying up, which loses nothing either.
  process.on(signal, () => (interrupt.signal.aborted ? process.exit(EXIT.interrupted) : interrupt.abort()));
}

process.exitCode = await dispatch(process.argv.slice(2), interrupt.signal).catch((error) => {
  if (!interrupt.signal.aborted) return report(error);
  console.error('Interrupted.');
  process.exit(EXIT.interrupted);
});
