#!lua flags=allow-oom
-- Sets, renews or removes a reader's pin, and deletes expired pins. It does nothing for an unknown job.
--
-- Keys:      head, fields, named, blobs, pins
-- Arguments: reader, time to live in ms (0 lifts the pin)
-- Results:   none
--include prelude

check_format(HEAD)
if redis.call("EXISTS", HEAD) == 1 then
  local now = now_ms()
  redis.call("ZADD", PINS, digits(now + tonumber(ARGV[2])), ARGV[1])
  redis.call("ZREMRANGEBYSCORE", PINS, "-inf", digits(now))
end
