#!lua flags=allow-oom
-- Makes the caller the job's only writer. It writes a few bytes, and a new leader needs it even when memory is full.
--
-- Keys:      head, fields, named, blobs, pins
-- Arguments: epoch, revision
-- Results:   {revision, {field, value, ...}, {blob, description, ...}}, "fenced"
--include prelude

local epoch = read_head()
if epoch and epoch > tonumber(ARGV[1]) then
  return "fenced"
end
write_head(ARGV[1], ARGV[2])
return { ARGV[2], redis.call("HGETALL", FIELDS), redis.call("HGETALL", NAMED) }
