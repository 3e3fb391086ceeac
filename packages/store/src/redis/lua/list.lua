#!lua flags=allow-oom
-- Adds a job to the list of jobs, before it is claimed. The entry keeps the highest epoch that has added it.
--
-- Keys:      jobs
-- Arguments: job, epoch
-- Results:   none

if (tonumber(redis.call("HGET", KEYS[1], ARGV[1])) or 0) <= tonumber(ARGV[2]) then
  redis.call("HSET", KEYS[1], ARGV[1], ARGV[2])
end
