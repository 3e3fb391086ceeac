#!lua flags=allow-oom
-- Ends each transaction that writes blobs, and deletes them again if the job is unknown.
--
-- Keys:      head, fields, named, blobs, pins
-- Arguments: none
-- Results:   none

if redis.call("EXISTS", KEYS[1], KEYS[2], KEYS[3]) == 0 then
  redis.call("UNLINK", KEYS[4])
end
