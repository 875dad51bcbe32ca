/** How many invalidated labels Redis remembers. */
const MAX_LABELS = 100_000;

// KEYS[1] is one sorted set, so that Redis can lose only all of it. It holds "=label" at the time of the label's last
// invalidation, and below them the floor, before which no stamp is valid. Its highest score is the clock.
// A new set starts at the time in microseconds, above every stamp that the lost one gave out.
// The floor's name has the server's run id: a server that came back from a snapshot, or a promoted replica, may have
// missed invalidations, and so starts a new set too.
const OPEN_CLOCK = `
local info = redis.pcall('info', 'server')
local floorName = '!' .. (type(info) == 'string' and string.match(info, 'run_id:(%x+)') or '')
local floor = tonumber(redis.call('zscore', KEYS[1], floorName))
local clock = tonumber(redis.call('zrange', KEYS[1], -1, -1, 'withscores')[2]) or 0
if not floor then
  local time = redis.call('time')
  clock = math.max(time[1] * 1000000 + time[2], clock + 1)
  floor = clock
  redis.call('unlink', KEYS[1])
  redis.call('zadd', KEYS[1], floor, floorName)
end`;

/** The other keys are entries, whose first line is JSON that begins with the stamp and the labels. */
export const READ = `${OPEN_CLOCK}
local times = {}
local function isValid(text)
  local head = cjson.decode(string.sub(text, 1, string.find(text, '\\n', 1, true) - 1))
  if head[1] < floor or head[1] > clock then return false end
  for _, label in ipairs(head[2]) do
    times[label] = times[label] or tonumber(redis.call('zscore', KEYS[1], '=' .. label)) or 0
    if head[1] < times[label] then return false end
  end
  return true
end
local texts = {}
for i = 2, #KEYS do
  local text = redis.pcall('get', KEYS[i])
  local isParsed, valid = false, false
  if type(text) == 'string' then isParsed, valid = pcall(isValid, text) end
  texts[i - 1] = isParsed and valid and text
end
return {string.format('%.0f', clock), texts}`;

/** For each key, ARGV holds the text and its lifetime. */
export const WRITE = `
for i, key in ipairs(KEYS) do redis.call('set', key, ARGV[i * 2 - 1], 'px', ARGV[i * 2]) end`;

/** ARGV holds the labels. A full Redis lets a script write once it has removed, even a member that is not there. */
export const INVALIDATE = `${OPEN_CLOCK}
redis.call('zrem', KEYS[1], '')
for _, label in ipairs(ARGV) do redis.call('zadd', KEYS[1], clock + 1, '=' .. label) end
local excess = redis.call('zcard', KEYS[1]) - 1 - ${MAX_LABELS}
if excess > 0 then
  redis.call('zadd', KEYS[1], redis.call('zrange', KEYS[1], excess, excess, 'withscores')[2], floorName)
  redis.call('zremrangebyrank', KEYS[1], 1, excess)
end`;
