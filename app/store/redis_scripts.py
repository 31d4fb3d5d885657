"""The Lua scripts by which Redis makes several writes as one.

Redis checks `maxmemory` at a script's first write only. So a script that adds starts by adding,
and one that deletes starts by deleting. A MULTI would be refused even for that.
"""

DONE, CONFLICT, TOO_MANY = 0, 1, 2

# KEYS[1] lists every key that is no session, by expiry, so that sessions can be counted.
_COMMON = """
local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

local function last_expiry(index)
    redis.call('ZREMRANGEBYSCORE', index, '-inf', now)
    return redis.call('ZRANGE', index, -1, -1, 'WITHSCORES')[2] or 0
end

local function expire(key, at)
    redis.call('PEXPIREAT', key, at)
    redis.call('ZADD', KEYS[1], at, key)
    redis.call('PEXPIREAT', KEYS[1], last_expiry(KEYS[1]))
end
"""

# KEYS[2] is the receipt, ARGV[1] its content (empty for none) and ARGV[2] its expiry.
_WRITE = f"""{_COMMON}
if ARGV[1] ~= '' and redis.call('EXISTS', KEYS[2]) == 1 then return {CONFLICT} end

local function keep_receipt()
    if ARGV[1] ~= '' then
        redis.call('SET', KEYS[2], ARGV[1])
        expire(KEYS[2], ARGV[2])
    end
    return {DONE}
end
"""

PUT_RECEIPT = f"{_WRITE} return keep_receipt()"

PUT_SESSION = f"""{_WRITE}
redis.call('SET', KEYS[3], ARGV[3], 'PXAT', ARGV[4])
return keep_receipt()
"""

_PLAN = f"""{_WRITE}
local plan, history, owners_plans, all_plans = unpack(KEYS, 3)
local expected = ARGV[3]
if (redis.call('HGET', plan, 'stamp') or '') ~= expected then return {CONFLICT} end

local function list_until(at)
    for _, index in ipairs({{owners_plans, all_plans}}) do
        redis.call('ZADD', index, at, plan)
        expire(index, last_expiry(index))
    end
    expire(plan, at)
    expire(history, at)
end
"""

PUT_PLAN = f"""{_PLAN}
local stamp, head, record, version, entry, oldest, expires_at, most = unpack(ARGV, 4)
if expected == '' and redis.call('ZCOUNT', owners_plans, now, '+inf') >= tonumber(most) then
    return {TOO_MANY}
end
redis.call('HSET', plan, 'stamp', stamp, 'head', head, 'record', record)
redis.call('HSET', history, version, entry)
repeat oldest = oldest - 1 until redis.call('HDEL', history, oldest) == 0
list_until(expires_at)
return keep_receipt()
"""

DELETE_PLAN = f"""{_PLAN}
redis.call('UNLINK', plan, history)
list_until(0)
return keep_receipt()
"""

GET_HEADS = """
local heads = {}
for at, plan in ipairs(KEYS) do heads[at] = redis.call('HGET', plan, 'head') end
return heads
"""

# A line, KEYS[2], is a hash from each token to its place and its expiry.
_LINE = f"""{_COMMON}
local first, first_place, last_place, last_until = false, math.huge, 0, 0
local places, lapsed = {{}}, {{}}
local fields = redis.call('HGETALL', KEYS[2])
for at = 1, #fields, 2 do
    local token, place, ends = fields[at], unpack(cjson.decode(fields[at + 1]))
    if ends <= now then
        table.insert(lapsed, token)
    else
        places[token] = place
        last_place, last_until = math.max(last_place, place), math.max(last_until, ends)
        if place < first_place then first, first_place = token, place end
    end
end
"""

JOIN_LINE = f"""{_LINE}
local token, ends = ARGV[1], now + ARGV[2]
redis.call('HSET', KEYS[2], token, cjson.encode({{places[token] or last_place + 1, ends}}))
for _, other in ipairs(lapsed) do
    if other ~= token then redis.call('HDEL', KEYS[2], other) end
end
expire(KEYS[2], math.max(last_until, ends))
"""

FIRST_IN_LINE = f"{_LINE} return first"

LEAVE_LINE = f"""{_COMMON}
redis.call('HDEL', KEYS[2], ARGV[1])
if redis.call('EXISTS', KEYS[2]) == 0 then expire(KEYS[2], 0) end
"""
