// Who is in the cluster. Workers renew their entries, and Redis's own clock says when one has lapsed.
import type { Redis } from 'ioredis';
import { KEYS, type Needs } from './redis.js';

export interface Member {
  readonly name: string;
  readonly version: string;
  readonly threads: number;
  readonly resources: Needs;
  readonly sharedDir?: string;
  /** From its budget, and what it uses now. */
  readonly blockSize: number;
  readonly largestPartition: number;
  readonly limit: number;
  readonly memory: number;
}

export const BEAT_MS = 1000;
const LAPSE_SECONDS = 6;
/** A client's key lasts this long. Its tasks are stopped a third of that before its locks are free for others. */
export const CLIENT_TTL_MS = 15_000;

/** Lua. A client whose event loop is blocked cannot renew its key, but it keeps its subscription. */
export const IS_ALIVE = `
  local function isAlive(id, margin)
    local name = '${KEYS.client}' .. id
    return redis.call('pttl', name) > margin or redis.call('pubsub', 'numsub', name)[2] > 0
  end`;

export async function renew(redis: Redis, id: string, member: Member): Promise<void> {
  const script = "redis.call('hset', KEYS[1], ARGV[1], redis.call('time')[1] .. ' ' .. ARGV[2])";
  await redis.eval(script, 1, KEYS.roster, id, JSON.stringify(member));
}

export async function members(redis: Redis): Promise<Member[]> {
  const script = `
    local entries, now, live = redis.call('hgetall', KEYS[1]), redis.call('time')[1], {}
    for i = 1, #entries, 2 do
      local seen, member = string.match(entries[i + 1], '^(%d+) (.*)')
      if seen and now - seen <= ${LAPSE_SECONDS} then live[#live + 1] = member else redis.call('hdel', KEYS[1], entries[i]) end
    end
    return live`;
  return ((await redis.eval(script, 1, KEYS.roster)) as string[]).map((text) => JSON.parse(text));
}

export function covers(resources: Needs, needs: Needs): boolean {
  return needs.every(([name, amount]) => amount <= (new Map(resources).get(name) ?? 0));
}
