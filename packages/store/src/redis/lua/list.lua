#!lua flags=allow-oom
-- Enters a job in the list of jobs, ahead of its claim, with the highest epoch that has done so.
--
-- Keys:      jobs
-- Arguments: job, epoch
-- Results:   none

if (tonumber(redis.call("HGET", KEYS[1], ARGV[1])) or 0) <= tonumber(ARGV[2]) then
  redis.call("HSET", KEYS[1], ARGV[1], ARGV[2])
end
