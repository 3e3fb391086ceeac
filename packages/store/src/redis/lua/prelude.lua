-- Code that the other scripts share. It replaces their "--include prelude" line.
--
-- Redis never rolls a script back, so each script makes all its checks before its first write. A script's first line
-- has the flag `allow-oom` if it may run while Redis's memory is full. Otherwise Redis refuses it before it starts.

local FORMAT = 1

-- The keys of every script that acts on one job.
local HEAD, FIELDS, NAMED, BLOBS, PINS = KEYS[1], KEYS[2], KEYS[3], KEYS[4], KEYS[5]

local function now_ms()
  local time = redis.call("TIME")
  return time[1] * 1000 + math.floor(time[2] / 1000)
end

-- Formats a whole number. Lua's own conversion to text keeps only 14 digits.
local function digits(number)
  return string.format("%.0f", number)
end

local function check_format(key)
  local format = tonumber(redis.call("HGET", key, "format"))
  if format and format > FORMAT then
    error(redis.error_reply("NEWERFORMAT " .. digits(format)))
  end
end

-- Returns the job's epoch and revision, or nothing for an unknown job. The head records the sizes of the other two
-- hashes. If they differ, a key was evicted or deleted, and the manifest is reported as damaged.
local function read_head()
  check_format(HEAD)
  local epoch, revision, fields, named = unpack(redis.call("HMGET", HEAD, "epoch", "revision", "fields", "named"))
  if tonumber(fields or 0) ~= redis.call("HLEN", FIELDS) or tonumber(named or 0) ~= redis.call("HLEN", NAMED) then
    error(redis.error_reply("DAMAGED manifest"))
  end
  return tonumber(epoch), revision
end

local function write_head(epoch, revision)
  redis.call("HSET", HEAD, "format", FORMAT, "epoch", epoch, "revision", revision,
    "fields", redis.call("HLEN", FIELDS), "named", redis.call("HLEN", NAMED))
end

local function is_pinned()
  return redis.call("ZCOUNT", PINS, "(" .. digits(now_ms()), "+inf") > 0
end

-- Calls a command with the arguments list[first..last], 1,000 at a time, because `unpack` fails near 8,000 items. The
-- number is even, so a name is never separated from its value.
local function call_sliced(command, key, list, first, last)
  for start = first, last, 1000 do
    redis.call(command, key, unpack(list, start, math.min(start + 999, last)))
  end
end
