#!lua flags=allow-oom
-- Deletes every key of a job, damaged or not.
--
-- Keys:      head, fields, named, blobs, pins, scratch
-- Arguments: epoch
-- Results:   "removed", "fenced"
--include prelude

check_format(HEAD)
if (tonumber(redis.call("HGET", HEAD, "epoch")) or 0) > tonumber(ARGV[1]) then
  return "fenced"
end
redis.call("UNLINK", unpack(KEYS))
return "removed"
