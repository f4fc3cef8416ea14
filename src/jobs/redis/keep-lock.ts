/**
 * Extends an item's lock, or takes it again if it has lapsed and the item has not been requeued. Returns 1 if the token
 * holds it. ARGV[2] is the prefix of the queue's keys. The removal comes first, so that a Redis that is out of memory
 * takes the script.
 *
 * This is the only use of BullMQ's private keys, and the reason why package.json pins its version. Its own `extendLock`
 * does neither of those things, so each outage of Redis would count as the death of every worker.
 */
export const KEEP_LOCK = `
local queue, id, token, ms = unpack(ARGV, 2)
local lock = queue .. id .. ':lock'
local holder = redis.call('GET', lock)
if holder ~= token and (holder or not redis.call('LPOS', queue .. 'active', id)) then return 0 end
redis.call('SREM', queue .. 'stalled', id)
redis.call('SET', lock, token, 'PX', ms)
return 1`;
