import { readFileSync } from 'node:fs';
import { globSync } from 'tinyglobby';
import { defineConfig } from 'vitest/config';

/** The files with tests that do more in a long run. */
const lengthened = () =>
  globSync('test/**/*.test.{js,ts}').filter((file) => readFileSync(file, 'utf8').includes('support/effort.js'));

export default defineConfig(({ mode }) => ({
  test: {
    include: mode === 'long' ? lengthened() : ['test/**/*.test.{js,ts}'],
    globalSetup: 'test/support/programs.js',
    testTimeout: mode === 'long' ? 600_000 : 120_000,
    hookTimeout: 120_000,
    // Test files share a process, and so its warm workers.
    isolate: false,
    // Much of a test's time is spent waiting for a thread or a process to start.
    maxWorkers: 2,
    // No result may depend on the machine's zone.
    env: { TZ: 'Pacific/Chatham', ...(mode === 'long' && { DDF_LONG: '1' }) },
  },
}));
