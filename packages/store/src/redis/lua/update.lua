#!lua
-- Moves a manifest from one revision to the next. When memory is full, Redis refuses the script before it starts.
--
-- Keys:      head, fields, named, blobs, pins
-- Arguments: epoch, from, to, then four lists, each after its length: fields to set (name, value, ...), fields to
--            delete, blobs to name (name, description, ...), blobs to drop
-- Results:   {"applied"}, {"fenced"}, {"diverged"}, {"missing-blob", name}
--include prelude

local from, to = ARGV[2], ARGV[3]

local epoch, revision = read_head()
if not epoch then
  return { "diverged" }
elseif epoch > tonumber(ARGV[1]) then
  return { "fenced" }
elseif revision == to then
  return { "applied" }
elseif revision ~= from then
  return { "diverged" }
end

local function list_after(position)
  return position + 2, position + 1 + tonumber(ARGV[position + 1])
end
local first_set, last_set = list_after(3)
local first_deleted, last_deleted = list_after(last_set)
local first_named, last_named = list_after(last_deleted)
local first_dropped, last_dropped = list_after(last_named)

for index = first_named, last_named, 2 do
  if redis.call("HEXISTS", BLOBS, ARGV[index]) == 0 then
    return { "missing-blob", ARGV[index] }
  end
end
-- Check the permission first. If an ACL allowed HSET but denied HDEL, the script would stop with half an update done.
if not redis.acl_check_cmd("HDEL", FIELDS, "") then
  return redis.error_reply("NOPERM HDEL")
end
local pinned = is_pinned()

-- Mark the manifest as damaged until `write_head` below. If Redis replays only a part of this script after a crash,
-- that is then noticed.
redis.call("HSET", HEAD, "fields", -1)
call_sliced("HSET", FIELDS, ARGV, first_set, last_set)
call_sliced("HDEL", FIELDS, ARGV, first_deleted, last_deleted)
call_sliced("HSET", NAMED, ARGV, first_named, last_named)
call_sliced("HDEL", NAMED, ARGV, first_dropped, last_dropped)
write_head(ARGV[1], to)
if not pinned then
  call_sliced("HDEL", BLOBS, ARGV, first_dropped, last_dropped)
end
return { "applied" }
