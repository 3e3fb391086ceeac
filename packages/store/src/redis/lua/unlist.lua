#!lua flags=allow-oom
-- Takes a removed job off the list of jobs, unless a later leader has entered it again.
--
-- Keys:      jobs
-- Arguments: job, epoch
-- Results:   none

if (tonumber(redis.call("HGET", KEYS[1], ARGV[1])) or 0) <= tonumber(ARGV[2]) then
  redis.call("HDEL", KEYS[1], ARGV[1])
end
