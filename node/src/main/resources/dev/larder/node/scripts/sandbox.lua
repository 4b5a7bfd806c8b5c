-- What a script can reach, and how it is run. Interpreter passes in its one function, and the libraries that lie beside this file.
local host, cjson, cmsgpack, bit = ...
local CALL, SHA1, IS_LATE, RANDOM = 1, 2, 3, 4
local sethook, getinfo = debug.sethook, debug.getinfo

-- All clients' scripts share these tables, so they see only views that cannot be changed.
local views = {}

local function refuse_change()
  error("Attempt to modify a readonly table", 2)
end

local function view_of(contents)
  local view = setmetatable({}, { __index = contents, __newindex = refuse_change, __metatable = false })
  views[view] = true
  return view
end

-- The clock is looked at between instructions, so no function in C may run for long or recurse deeply.
local rep, insert = string.rep, table.insert

function string.rep(text, count)
  return rep(text, text == "" and 0 or count)
end

function table.insert(list, ...)
  if views[list] or (select("#", ...) == 2 and (tonumber((...)) or 1) < -1e6) then
    error("bad argument to 'insert' (readonly table, or position out of range)", 2)
  end
  return insert(list, ...)
end

for _, name in ipairs({ "find", "match", "gmatch", "gsub" }) do
  local search = string[name]
  string[name] = function(text, pattern, third, plain, ...)
    if type(pattern) == "string" and #pattern > 1000 and not (name == "find" and plain) then
      error("pattern too complex", 2)
    end
    return search(text, pattern, third, plain, ...)
  end
end

-- Each gsub that calls another takes 8 KiB of the thread's stack.
local gsub, nested = string.gsub, 0

function string.gsub(text, pattern, replacement, count)
  if type(replacement) == "string" then
    return gsub(text, pattern, replacement, count)
  elseif nested == 30 then
    error("C stack overflow", 2)
  end
  nested = nested + 1
  local ok, result, matches = pcall(gsub, text, pattern, replacement, count)
  nested = nested - 1
  if not ok then
    error(result, 0)
  end
  return result, matches
end

string.gfind, string.dump = string.gmatch, nil
getmetatable("").__metatable = false

local function bounded_unpack(list, first, last)
  if first and math.abs(first) > 1e9 or last and math.abs(last) > 1e9 then
    error("too many results to unpack", 2)
  end
  return unpack(list, first, last)
end

-- The C library's generator would be shared with the whole process. This is Park and Miller's.
local seed

function math.randomseed(number)
  seed = math.floor(number) % 2147483646 + 1
end

function math.random(low, high)
  seed = (seed or math.floor(host(RANDOM) * 2147483646) + 1) * 48271 % 2147483647
  local fraction = (seed - 1) / 2147483646
  if not low then
    return fraction
  elseif not high then
    low, high = 1, low
  end
  if low + 0 > high + 0 then
    error("bad argument to 'random' (interval is empty)", 2)
  end
  return math.floor(fraction * (high - low + 1)) + low
end

local function message_of(problem)
  return type(problem) == "table" and type(rawget(problem, "err")) == "string" and rawget(problem, "err") or nil
end

local function after_pcall(ok, first, ...)
  return ok, not ok and message_of(first) or first, ...
end

-- Lua runs a handler where the error arose. That may be inside the hook, where nothing could stop it.
local function after_xpcall(handler, ok, ...)
  if ok then
    return ok, ...
  end
  return false, (select(2, pcall(handler, (...))))
end

local redis = { LOG_DEBUG = 0, LOG_VERBOSE = 1, LOG_NOTICE = 2, LOG_WARNING = 3 }
redis.REPL_NONE, redis.REPL_AOF, redis.REPL_SLAVE, redis.REPL_REPLICA, redis.REPL_ALL = 0, 1, 2, 2, 3
redis.REDIS_VERSION, redis.REDIS_VERSION_NUM = "7.0.15", 0x07000f

function redis.call(...)
  local reply, failed = host(CALL, ...)
  if failed then
    error(reply)
  end
  return reply
end

function redis.pcall(...)
  return (host(CALL, ...))
end

function redis.sha1hex(...)
  if select("#", ...) ~= 1 then
    error({ err = "ERR wrong number of arguments" })
  end
  local text = ...
  return host(SHA1, (type(text) == "string" or type(text) == "number") and tostring(text) or "")
end

function redis.status_reply(text)
  return type(text) == "string" and { ok = text } or { err = "ERR wrong number or type of arguments" }
end

function redis.error_reply(text)
  if type(text) ~= "string" then
    return { err = "ERR wrong number or type of arguments" }
  end
  text = text:gsub("^%-", "")
  return { err = text:find(" ") and text or "ERR " .. text }
end

function redis.setresp(version)
  if version ~= 2 then
    error({ err = "ERR in Larder, a script's commands always answer in RESP2" })
  end
end

-- Only a script's effects go to the backups, so these have nothing to choose. Clients cannot write to a node's log.
function redis.replicate_commands() return true end
function redis.set_repl() end
function redis.log() end

local globals = {
  _VERSION = _VERSION, assert = assert, error = error, getmetatable = getmetatable, ipairs = ipairs, next = next,
  pairs = pairs, rawequal = rawequal, rawget = rawget, select = select, setmetatable = setmetatable,
  tonumber = tonumber, tostring = tostring, type = type, unpack = bounded_unpack, gcinfo = gcinfo,
  string = view_of(string), table = view_of(table), math = view_of(math), redis = view_of(redis),
  cjson = view_of(cjson), cmsgpack = view_of(cmsgpack), bit = view_of(bit),
}

function globals.pcall(...)
  return after_pcall(pcall(...))
end

function globals.xpcall(work, handler)
  return after_xpcall(handler, pcall(work))
end

function globals.rawset(target, key, value)
  if views[target] then
    error("Attempt to modify a readonly table", 2)
  end
  return rawset(target, key, value)
end

function globals.collectgarbage(action)
  return collectgarbage(action == "count" and action or "step")
end

local environment = view_of(setmetatable(globals, {
  __index = function(_, name)
    error("Script attempted to access nonexistent global variable '" .. tostring(name) .. "'", 2)
  end,
}))
globals._G = environment

-- Once the time is up, every instruction fails, so a script that catches the error cannot go on.
local function stop()
  error("stopped", 0)
end

local function watch()
  if host(IS_LATE) then
    sethook(stop, "", 1)
    stop()
  end
end

local function run(script, keys, arguments)
  globals.KEYS, globals.ARGV, seed, nested = keys, arguments, nil, 0
  sethook(watch, "", 500)
  return script()
end

-- Gives the script's line, a space and the error's own line.
local function describe(problem)
  local level, frame = 2, getinfo(2, "Sl")
  while frame and frame.source ~= "@user_script" do
    level = level + 1
    frame = getinfo(level, "Sl")
  end
  local plain = type(problem) == "table" and "unknown error" or tostring(problem)
  return (frame and frame.currentline or 1) .. " " .. (message_of(problem) or "ERR " .. plain)
end

return environment, run, describe
