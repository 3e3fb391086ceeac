#!lua flags=allow-oom
-- Makes the caller the job's only writer. It adds a few bytes, and a new leader needs it even when memory is full.
--
-- It also writes the manifest anew. Redis skips a transaction that a crash has torn, but leaves its first commands in
-- the append-only file, and the restart after that applies them. What they did to the manifest is then overwritten.
--
-- Keys:      head, fields, named, blobs, pins, scratch
-- Arguments: epoch, revision
-- Results:   {revision, {field, value, ...}, {blob, description, ...}}, "fenced"
--include prelude

local SCRATCH = KEYS[6]

-- Redis records a deletion only if one of its keys exists.
local function clear(key)
  redis.call("HSET", SCRATCH, "", "")
  redis.call("UNLINK", SCRATCH, key)
end

-- The check throws for a command that the server has disabled.
local function may(...)
  local known, allowed = pcall(redis.acl_check_cmd, ...)
  return known and allowed
end

-- This transaction can be torn too, so one command replaces the hash.
local function write_anew(key, entries)
  if #entries == 0 then
    return clear(key)
  end
  clear(SCRATCH)
  call_sliced("HSET", SCRATCH, entries, 1, #entries)
  redis.call("RENAME", SCRATCH, key)
end

local epoch = read_head()
if epoch and epoch > tonumber(ARGV[1]) then
  return "fenced"
end
local fields, named = redis.call("HGETALL", FIELDS), redis.call("HGETALL", NAMED)
if epoch and may("RENAME", SCRATCH, FIELDS) and may("UNLINK", SCRATCH) then
  write_anew(FIELDS, fields)
  write_anew(NAMED, named)
end
write_head(ARGV[1], ARGV[2])
return { ARGV[2], fields, named }
