import { listInputs } from '../../io/dataset/inputs.js';
import { DdfError } from '../../io/errors.js';
import { grouped, plural, printable } from '../../io/wording.js';
import { replayFixture } from '../job/replay.js';
import type { Command } from './command.js';
import { DATA_FLAG } from './run.js';

export const replay: Command = {
  name: 'replay',
  summary: 'Run fixtures and check what they expect',
  operands: '<files or folders…>',
  minOperands: 1,
  details: 'A fixture is a job file with "expect". Each runs with its input whole, in about 3 blocks and in about 17.',
  flags: { Paths: DATA_FLAG },
  examples: ['ddf replay fixtures/csv', 'ddf replay fixtures/rows-and-groups --data node_modules/vega-datasets/data'],
  async run(line, session) {
    const files = await listInputs(line.operands, { label: 'fixture (.json)', patterns: [/\.json$/i] });
    const failures: { file: string; problems: string[] }[] = [];
    for (const { name } of files) {
      const problems = await replayFixture(name, line.text('data'), session.run);
      if (problems.length > 0) failures.push({ file: name, problems });
      if (session.json || (line.has('quiet') && problems.length === 0)) continue;
      await session.print(
        [
          `${problems.length > 0 ? 'FAIL' : 'ok  '} ${printable(name)}`,
          ...problems.map((problem) => `     ${problem}`),
        ].join('\n'),
      );
    }
    const [passed, failed] = [files.length - failures.length, failures.length];
    await session.print(
      session.json
        ? JSON.stringify({ passed, failed, failures })
        : `${grouped(passed)} passed, ${grouped(failed)} failed`,
    );
    if (failed > 0) throw new DdfError('REPLAY_FAILED', `${plural(failed, 'fixture')} failed.`);
  },
};
