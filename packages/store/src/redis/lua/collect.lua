#!lua flags=allow-oom
-- Deletes the blobs that the manifest does not name, unless the job is pinned or at another revision.
--
-- Keys:      head, fields, named, blobs, pins
-- Arguments: revision
-- Results:   the number of blobs deleted
--include prelude

local _, revision = read_head()
if revision ~= ARGV[1] or is_pinned() then
  return 0
end

local unnamed = {}
for _, name in ipairs(redis.call("HKEYS", BLOBS)) do
  if redis.call("HEXISTS", NAMED, name) == 0 then
    unnamed[#unnamed + 1] = name
  end
end
call_sliced("HDEL", BLOBS, unnamed, 1, #unnamed)
return #unnamed
