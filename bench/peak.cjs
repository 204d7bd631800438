// Loaded into each measured process, to report its peak memory on descriptor 3.
const { existsSync, readFileSync, writeSync } = require('node:fs');

// On Linux, maxRSS starts from the size of the parent, which holds the oracle.
function peakKilobytes() {
  const status = '/proc/self/status';
  return existsSync(status)
    ? Number(/VmHWM:\s*(\d+)/.exec(readFileSync(status, 'utf8'))[1])
    : process.resourceUsage().maxRSS;
}

if (require('node:worker_threads').isMainThread) process.on('exit', () => writeSync(3, String(peakKilobytes() * 1024)));
