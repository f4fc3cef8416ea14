/**
 * Every change to the store is one of these scripts, so no crash leaves it half made. A run is one creation of a job,
 * `ID.NONCE`: all that workers write is tied to it, so a job that is deleted and created again inherits nothing.
 *
 *   job:ID             hash: run, owner, place, state, record, progress, result. It expires with the job.
 *   work:RUN           hash: input, task:SHARD, outcome:SHARD, progress:SHARD. It goes when the job ends.
 *   list:STATE:OWNER   runs by place, for each state and for ALL
 *   open               runs that have not ended, by place
 *   running            those of them that have started
 *   expiry             the list entries of ended runs, by the time to remove them
 *   place              the last place in the order of creation
 *
 * A Redis that is out of memory refuses a script only if its first write adds data. So scripts that free memory begin
 * with a removal.
 */
const KEYS = `
local call = redis.call
local function key(...) return table.concat({ARGV[1], ...}, ':') end
local function jobKey(run) return key('job', string.match(run, '^[^.]+')) end
local function stateOf(run)
  local job = call('HMGET', jobKey(run), 'run', 'state')
  return job[1] == run and job[2]
end
local function isRunning(run) return stateOf(run) == 'JOB_STATE_RUNNING' end
`;

const INDEXES = `
local function move(run, from, to, record)
  local owner, place = unpack(call('HMGET', jobKey(run), 'owner', 'place'))
  call('HSET', jobKey(run), 'state', to, 'record', record)
  call('ZREM', key('list', from, owner), run)
  call('ZADD', key('list', to, owner), place, run)
end
local function entryOf(run)
  return cjson.encode({run, unpack(call('HMGET', jobKey(run), 'state', 'owner'))})
end
local function unlist(entry)
  local run, state, owner = unpack(cjson.decode(entry))
  call('ZREM', key('expiry'), entry)
  call('ZREM', key('list', state, owner), run)
  call('ZREM', key('list', 'ALL', owner), run)
end
local function now()
  local time = call('TIME')
  return time[1] * 1000 + math.floor(time[2] / 1000)
end
`;

/** New jobs may fill this much of Redis's maxmemory. Accepted jobs need the rest to run, which is what frees memory. */
const FILL_PERCENT = 80;

const ROOM = `
local function checkRoom(bytes)
  local info = redis.pcall('INFO', 'memory')
  if type(info) ~= 'string' then error(redis.error_reply('NOINFO the INFO command is not allowed')) end
  local used, limit = tonumber(info:match('used_memory:(%d+)')), tonumber(info:match('\\nmaxmemory:(%d+)'))
  if used and limit and limit > 0 and used + bytes > limit * ${FILL_PERCENT} / 100 then
    error(redis.error_reply('OOM new jobs may fill ${FILL_PERCENT}% of maxmemory'))
  end
end
`;

/** Returns 'created', 'full', or the fields of the job that already has the id. */
export const CREATE = `${KEYS}${ROOM}
local run, owner, record, input, limit = unpack(ARGV, 2)
local existing = call('HMGET', jobKey(run), 'run', 'record', 'progress')
if existing[1] then return existing end
if call('ZCARD', key('open')) >= tonumber(limit) then return 'full' end
checkRoom(#input)
local place = call('INCR', key('place'))
call('HSET', jobKey(run), 'run', run, 'owner', owner, 'place', place, 'state', 'JOB_STATE_QUEUED', 'record', record)
call('HSET', key('work', run), 'input', input)
call('ZADD', key('list', 'ALL', owner), place, run)
call('ZADD', key('list', 'JOB_STATE_QUEUED', owner), place, run)
call('ZADD', key('open'), place, run)
return 'created'`;

export const START = `${KEYS}${INDEXES}
local run, record = unpack(ARGV, 2)
if stateOf(run) ~= 'JOB_STATE_QUEUED' then return end
move(run, 'JOB_STATE_QUEUED', 'JOB_STATE_RUNNING', record)
call('SADD', key('running'), run)`;

/** Returns 1 if the run was still in the state `from`, and so has ended now. */
export const END = `${KEYS}${INDEXES}
local run, from, to, record, result, ttl = unpack(ARGV, 2)
if stateOf(run) ~= from then return 0 end
call('UNLINK', key('work', run))
call('ZREM', key('open'), run)
call('SREM', key('running'), run)
move(run, from, to, record)
if result ~= '' then call('HSET', jobKey(run), 'result', result) end
call('ZADD', key('expiry'), now() + ttl, entryOf(run))
call('PEXPIRE', jobKey(run), ttl)
return 1`;

/** Removes a run that has ended. */
export const REMOVE = `${KEYS}${INDEXES}
local run = ARGV[2]
if not stateOf(run) then return end
unlist(entryOf(run))
call('UNLINK', jobKey(run))`;

/** Drops the work of a run whose job has gone, as when Redis evicts it, and frees its place in the queue. */
export const FORGET = `${KEYS}
local run = ARGV[2]
if stateOf(run) then return end
call('UNLINK', key('work', run))
call('ZREM', key('open'), run)
call('SREM', key('running'), run)`;

/** Takes some expired jobs off the lists. */
export const SWEEP = `${KEYS}${INDEXES}
for _, entry in ipairs(call('ZRANGEBYSCORE', key('expiry'), 0, '(' .. now(), 'LIMIT', 0, 1000)) do unlist(entry) end`;

/** Returns the fields and the place of each job, newest first. */
export const LIST = `${KEYS}
local list, before, limit = key('list', ARGV[2], ARGV[3]), ARGV[4], tonumber(ARGV[5])
local jobs = {}
repeat
  local page = call('ZREVRANGEBYSCORE', list, '(' .. before, 0, 'WITHSCORES', 'LIMIT', 0, limit)
  for i = 1, #page, 2 do
    local job = call('HMGET', jobKey(page[i]), 'run', 'record', 'progress', 'place')
    if job[1] == page[i] and #jobs < limit then table.insert(jobs, job) end
    before = page[i + 1]
  end
until #page == 0 or #jobs == limit
return jobs`;

/** Returns how many jobs are open and running. It fails when a new job would: the write changes nothing. */
export const COUNT = `${KEYS}${ROOM}
checkRoom(0)
call('SET', key('absent'), '', 'XX')
return {call('ZCARD', key('open')), call('SCARD', key('running'))}`;

/** Stores pairs of a shard and its task. */
export const ADD_TASKS = `${KEYS}
local run = ARGV[2]
if not isRunning(run) then return end
for i = 3, #ARGV, 2 do
  call('HSETNX', key('work', run), 'task:' .. ARGV[i], ARGV[i + 1])
  call('HSETNX', key('work', run), 'progress:' .. ARGV[i], 0)
end`;

/** Raises the job's progress. Returns each shard's progress or 'done', and nothing if the job is not running. */
export const POLL = `${KEYS}
local run, progress = ARGV[2], ARGV[3]
if not isRunning(run) then return false end
if tonumber(progress) > tonumber(call('HGET', jobKey(run), 'progress') or 0) then
  call('HSET', jobKey(run), 'progress', progress)
end
local shards = {}
for i = 4, #ARGV do shards[i - 3] = call('HGET', key('work', run), 'progress:' .. ARGV[i]) end
return shards`;

/** Notes a shard's progress, or its outcome. Returns 1 if the shard was still wanted, so only one outcome counts. */
export const REPORT = `${KEYS}
local run, shard, progress, outcome = unpack(ARGV, 2)
local work = key('work', run)
local before = call('HGET', work, 'progress:' .. shard)
if not before or before == 'done' then return 0 end
if outcome then
  call('HDEL', work, 'task:' .. shard)
  call('HSET', work, 'outcome:' .. shard, outcome)
end
if progress ~= before then call('HSET', work, 'progress:' .. shard, progress) end
return 1`;
