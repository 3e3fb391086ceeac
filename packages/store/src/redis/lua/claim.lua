#!lua flags=allow-oom
-- Makes the caller the job's only writer. It is allowed when memory is full, because it adds only a few bytes and a new
-- leader cannot do anything without it.
--
-- It also rewrites the manifest with its current content. If a crash cuts a transaction short, Redis ignores it at the
-- next start, but leaves its first commands in the append-only file, and applies them at the start after that. This
-- rewrite comes later in the file, and so undoes what those commands did to the manifest.
--
-- Keys:      head, fields, named, blobs, pins, scratch
-- Arguments: epoch, revision
-- Results:   {revision, {field, value, ...}, {blob, description, ...}}, "fenced"
--include prelude

local SCRATCH = KEYS[6]

-- Deletes a key, and makes sure that the deletion reaches the append-only file. Redis leaves out a deletion if none of
-- its keys exists, so the scratch key is made first and deleted with it.
local function clear(key)
  redis.call("HSET", SCRATCH, "", "")
  redis.call("UNLINK", SCRATCH, key)
end

-- Whether this user may run the command. The check itself throws for a command that the server has disabled.
local function may(...)
  local known, allowed = pcall(redis.acl_check_cmd, ...)
  return known and allowed
end

-- Builds the hash under the scratch key, and then swaps it in with one command, since a crash can cut this script's
-- transaction short too.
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
