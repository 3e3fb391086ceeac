#!lua flags=allow-oom
-- Removes a job from the list of jobs, unless a leader with a higher epoch has added it again.
--
-- Keys:      jobs
-- Arguments: job, epoch
-- Results:   none

if (tonumber(redis.call("HGET", KEYS[1], ARGV[1])) or 0) <= tonumber(ARGV[2]) then
  redis.call("HDEL", KEYS[1], ARGV[1])
end
