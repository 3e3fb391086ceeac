#!lua flags=allow-oom
-- Runs at the end of each transaction that writes blobs. If the job has been removed, it deletes those blobs again.
--
-- Keys:      head, fields, named, blobs, pins
-- Arguments: none
-- Results:   none

if redis.call("EXISTS", KEYS[1], KEYS[2], KEYS[3]) == 0 then
  redis.call("UNLINK", KEYS[4])
end
