#!lua flags=no-writes
-- Reads one revision of a manifest.
--
-- Keys:      head, fields, named, blobs, pins
-- Arguments: none
-- Results:   {revision, {field, value, ...}, {blob, description, ...}}, or nil for an unknown job
--include prelude

local epoch, revision = read_head()
if not epoch then
  return nil
end
return { revision, redis.call("HGETALL", FIELDS), redis.call("HGETALL", NAMED) }
