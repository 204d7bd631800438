// Named locks that hold across clients. A lock names its owner, and is free again once that client is gone.
import { setTimeout as sleep } from 'node:timers/promises';
import type { OutsideLocks } from '../runtime/holds.js';
import type { Client } from './client.js';
import { KEYS } from './redis.js';
import { IS_ALIVE } from './roster.js';

const POLL_MS = 25;

/** All or none. Whoever has to wait is next, or a client with a queue of tasks would keep the lock for ever. */
const TAKE = `${IS_ALIVE}
  local me, isFree = ARGV[1], true
  for i = 2, #ARGV do
    local owner, first = redis.call('get', '${KEYS.lock}' .. ARGV[i]), redis.call('get', '${KEYS.nextInLine}' .. ARGV[i])
    if owner ~= me then
      if first and first ~= me then return 0 end
      if owner and isAlive(owner, 0) then isFree = false end
    end
  end
  for i = 2, #ARGV do
    if isFree then
      redis.call('set', '${KEYS.lock}' .. ARGV[i], me)
      redis.call('del', '${KEYS.nextInLine}' .. ARGV[i])
    else
      redis.call('set', '${KEYS.nextInLine}' .. ARGV[i], me, 'px', ${20 * POLL_MS})
    end
  end
  return isFree and 1 or 0`;

const FREE = `
  for i = 2, #ARGV do
    if redis.call('get', '${KEYS.lock}' .. ARGV[i]) == ARGV[1] then redis.call('del', '${KEYS.lock}' .. ARGV[i]) end
  end`;

/** Within one process the scheduler lets only one holder of a name get this far. */
export function clusterLocks(client: Client): OutsideLocks {
  return async (names, isWanted) => {
    const run = (script: string): Promise<unknown> =>
      client.using(({ redis }) => redis.eval(script, 0, client.id, ...names));
    const release = client.hold();
    try {
      while (!(await run(TAKE))) {
        await sleep(POLL_MS * (0.5 + Math.random()));
        if (isWanted()) continue;
        release();
        return () => {};
      }
    } catch (error) {
      release();
      throw error;
    }
    // If Redis is away, the lock lapses with the client.
    return () => void run(FREE).then(release, release);
  };
}
