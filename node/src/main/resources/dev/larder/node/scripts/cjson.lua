-- JSON as Redis's cjson library reads and writes it with its default settings.
local MAX_DEPTH = 1000
local cjson = { null = newproxy() }

local ESCAPES = { ['"'] = '\\"', ["\\"] = "\\\\", ["/"] = "\\/", ["\b"] = "\\b", ["\f"] = "\\f", ["\n"] = "\\n", ["\r"] = "\\r", ["\t"] = "\\t" }
local MEANINGS = {}
for character, escape in pairs(ESCAPES) do
  MEANINGS[escape:sub(2)] = character
end

local function escape(character)
  return ESCAPES[character] or string.format("\\u%04x", character:byte())
end

local function quoted(text)
  return '"' .. text:gsub('[%z\1-\31\127"\\/]', escape) .. '"'
end

local function number_text(number)
  if number ~= number or math.abs(number) == math.huge then
    error("Cannot serialise number: must not be NaN or Inf", 0)
  end
  return string.format("%.14g", number)
end

-- Returns 0 for a table that is an object.
local function array_length(value)
  local highest, count = 0, 0
  for key in next, value do
    if type(key) ~= "number" or key < 1 or key % 1 ~= 0 then
      return 0
    end
    highest, count = math.max(highest, key), count + 1
  end
  if highest > 10 and highest > 2 * count then
    error("Cannot serialise table: excessively sparse array", 0)
  end
  return highest
end

local function write(value, depth)
  local kind = type(value)
  if kind == "string" then
    return quoted(value)
  elseif kind == "number" then
    return number_text(value)
  elseif kind == "boolean" then
    return tostring(value)
  elseif value == nil or value == cjson.null then
    return "null"
  elseif kind ~= "table" then
    error("Cannot serialise " .. kind .. ": type not supported", 0)
  elseif depth > MAX_DEPTH then
    error("Cannot serialise, excessive nesting (" .. depth .. ")", 0)
  end
  local parts, length = {}, array_length(value)
  for i = 1, length do
    parts[i] = write(rawget(value, i), depth + 1)
  end
  if length > 0 then
    return "[" .. table.concat(parts, ",") .. "]"
  end
  for key, field in next, value do
    if type(key) ~= "string" and type(key) ~= "number" then
      error("Cannot serialise " .. type(key) .. ": table key must be a number or string", 0)
    end
    parts[#parts + 1] = quoted(type(key) == "number" and number_text(key) or key) .. ":" .. write(field, depth + 1)
  end
  return "{" .. table.concat(parts, ",") .. "}"
end

function cjson.encode(value)
  return write(value, 1)
end

local function expected(what, at)
  error("Expected " .. what .. " but found invalid token at character " .. at, 0)
end

local function utf8(code)
  if code < 0x80 then
    return string.char(code)
  end
  local tail, lead_room = "", 0x40
  while code >= lead_room do
    tail = string.char(0x80 + code % 0x40) .. tail
    code, lead_room = math.floor(code / 0x40), lead_room / 2
  end
  return string.char(0x100 - 2 * lead_room + code) .. tail
end

local function read_code_point(text, at)
  local code = tonumber(text:match("^\\u(%x%x%x%x)", at) or expected("an escape", at), 16)
  if code < 0xd800 or code > 0xdfff then
    return code, at + 6
  end
  local low = code < 0xdc00 and text:match("^\\u([dD][c-fC-F]%x%x)", at + 6) or expected("a surrogate pair", at)
  return 0x10000 + (code - 0xd800) * 0x400 + tonumber(low, 16) - 0xdc00, at + 12
end

-- Each reader is given the place of its first character, and returns its value and the place after it.
local function read_string(text, at)
  local parts = {}
  at = at + 1
  while true do
    local stop = text:find('["\\]', at) or expected("the end of a string", at)
    parts[#parts + 1] = text:sub(at, stop - 1)
    if text:sub(stop, stop) == '"' then
      return table.concat(parts), stop + 1
    end
    local meaning = MEANINGS[text:sub(stop + 1, stop + 1)]
    at = stop + 2
    if not meaning then
      meaning, at = read_code_point(text, stop)
      meaning = utf8(meaning)
    end
    parts[#parts + 1] = meaning
  end
end

local function next_mark(text, at)
  at = text:find("[^ \t\r\n]", at) or #text + 1
  return text:sub(at, at), at
end

local WORDS = { ["true"] = true, ["false"] = false, null = cjson.null }
local CLOSERS = { ["["] = "]", ["{"] = "}" }

local function read(text, from, depth)
  local mark, at = next_mark(text, from)
  local closer = CLOSERS[mark]
  if mark == '"' then
    return read_string(text, at)
  elseif not closer then
    local word = text:match("^[%w.+-]+", at) or expected("value", at)
    local value = WORDS[word]
    if value == nil then
      value = tonumber(word) or expected("value", at)
    end
    return value, at + #word
  elseif depth > MAX_DEPTH then
    error("Found too many nested data structures (" .. depth .. ") at character " .. at, 0)
  end
  local result, key = {}, 0
  mark, from = next_mark(text, at + 1)
  while mark ~= closer do
    if closer == "]" then
      key = key + 1
    else
      mark, at = next_mark(text, at + 1)
      key, at = read_string(text, mark == '"' and at or expected("object key string", at))
      mark, at = next_mark(text, at)
      at = mark == ":" and at or expected("colon", at)
    end
    result[key], at = read(text, at + 1, depth + 1)
    mark, from = next_mark(text, at)
    at = (mark == "," or mark == closer) and from or expected("comma or " .. closer, from)
  end
  return result, from + 1
end

function cjson.decode(text)
  text = type(text) == "number" and tostring(text) or text
  if type(text) ~= "string" then
    error("bad argument #1 to 'decode' (string expected, got " .. type(text) .. ")", 2)
  end
  local value, at = read(text, 1, 1)
  if next_mark(text, at) ~= "" then
    expected("the end", at)
  end
  return value
end

return cjson
