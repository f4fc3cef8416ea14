/** Scripts on BullMQ's keys, for what its own do not do. ARGV[2] is the prefix of a queue's keys. */

/**
 * Extends an item's lock, or takes it again if it has lapsed and the item has not been requeued. Returns 1 if the token
 * holds it. The removal comes first, so that a Redis that is out of memory takes the script.
 */
export const KEEP_LOCK = `
local queue, id, token, ms = unpack(ARGV, 2)
local lock = queue .. id .. ':lock'
local holder = redis.call('GET', lock)
if holder ~= token and (holder or not redis.call('LPOS', queue .. 'active', id)) then return 0 end
redis.call('SREM', queue .. 'stalled', id)
redis.call('SET', lock, token, 'PX', ms)
return 1`;
