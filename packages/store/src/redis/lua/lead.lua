#!lua flags=allow-oom
-- Takes or renews the lease. The expiry time is a field, not a TTL, because the volatile-* eviction policies may delete
-- any key that has a TTL.
--
-- Keys:      store
-- Arguments: holder, time to live in ms, the epoch held before or "", "leave-expired" or ""
-- Results:   {"leader", epoch}, {"taken", holder, the lease's end, ms until then}
--include prelude

local STORE = KEYS[1]
local holder, ttl_ms, held, leave_expired = ARGV[1], tonumber(ARGV[2]), tonumber(ARGV[3]), ARGV[4] == "leave-expired"

check_format(STORE)
local lease = redis.call("HMGET", STORE, "holder", "epoch", "expires")
local current, epoch, expires = lease[1], tonumber(lease[2]) or 0, tonumber(lease[3]) or 0
local now = now_ms()

if held and held > epoch then
  -- The caller knows a later epoch than Redis does, so Redis has lost writes. The lease that it remembers ended before
  -- the caller's began.
  epoch = held
elseif current ~= holder then
  if current and (expires > now or leave_expired) then
    return { "taken", current, expires, expires - now }
  end
  if held ~= epoch then
    epoch = math.max(epoch + 1, now)
  end
end

redis.call("HSET", STORE, "format", FORMAT, "holder", holder, "epoch", digits(epoch), "expires", digits(now + ttl_ms))
return { "leader", digits(epoch) }
