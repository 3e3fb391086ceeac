#!lua flags=allow-oom
-- Gives up the lease, if the caller has it. The epoch is kept, so that the next holder gets a higher one.
--
-- Keys:      store
-- Arguments: holder
-- Results:   none

if redis.call("HGET", KEYS[1], "holder") == ARGV[1] then
  redis.call("HDEL", KEYS[1], "holder", "expires")
end
