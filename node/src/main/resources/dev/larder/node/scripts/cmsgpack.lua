-- MessagePack as Redis's cmsgpack library reads and writes it.
local MAX_DEPTH = 16
local cmsgpack = {}

-- A negative number comes out in two's complement.
local function big_endian(number, length)
  local bytes = {}
  for i = length, 1, -1 do
    bytes[i] = number % 256
    number = math.floor(number / 256)
  end
  return string.char(unpack(bytes))
end

local function unsigned(bytes)
  local number = 0
  for i = 1, #bytes do
    number = number * 256 + bytes:byte(i)
  end
  return number
end

local function signed(bytes)
  local number = bytes:byte(1) < 128 and 0 or -1
  for i = 1, #bytes do
    number = number * 256 + bytes:byte(i)
  end
  return number
end

-- The two floating-point formats: their length, and the bits of the fraction. The first two bytes hold the sign and the exponent.
local SINGLE = { mark = "\202", length = 4, bits = 23, bias = 127 }
local DOUBLE = { mark = "\203", length = 8, bits = 52, bias = 1023 }

-- Returns nil if the format cannot hold the number exactly.
local function write_float(number, format)
  local low_bits = 8 * (format.length - 2)
  local exponent, fraction = 2 * format.bias + 1, number ~= number and 2 ^ (format.bits - 1) or 0
  if number == number and math.abs(number) < math.huge then
    exponent = math.max(0, select(2, math.frexp(number)) - 1 + format.bias)
    fraction = math.ldexp(math.abs(number), format.bits + format.bias - math.max(1, exponent)) % 2 ^ format.bits
    if exponent > 2 * format.bias or fraction % 1 ~= 0 then
      return nil
    end
  end
  local top = (number < 0 and 0x8000 or 0) + exponent * 2 ^ (format.bits - low_bits) + math.floor(fraction / 2 ^ low_bits)
  return format.mark .. big_endian(top, 2) .. big_endian(fraction, format.length - 2)
end

local function read_float(bytes, format)
  local low_bits = 8 * (format.length - 2)
  local top, high_part = unsigned(bytes:sub(1, 2)), 2 ^ (format.bits - low_bits)
  local exponent = math.floor(top % 0x8000 / high_part)
  local fraction = top % high_part * 2 ^ low_bits + unsigned(bytes:sub(3))
  local size = exponent > 2 * format.bias and (fraction == 0 and math.huge or 0 / 0)
    or math.ldexp(fraction + (exponent > 0 and 2 ^ format.bits or 0), math.max(1, exponent) - format.bias - format.bits)
  return top < 0x8000 and size or -size
end

local function write_number(number)
  if number % 1 ~= 0 or number < -2 ^ 63 or number >= 2 ^ 63 then
    return write_float(number, SINGLE) or write_float(number, DOUBLE)
  elseif number >= -32 and number < 128 then
    return big_endian(number, 1)
  end
  local step = 0
  while number >= 256 ^ 2 ^ step or number < -(256 ^ 2 ^ step) / 2 do
    step = step + 1
  end
  return string.char((number < 0 and 0xd0 or 0xcc) + step) .. big_endian(number, 2 ^ step)
end

local function header(length, short_mark, short_limit, long_mark)
  if length < short_limit then
    return string.char(short_mark + length)
  end
  return length < 0x10000 and string.char(long_mark) .. big_endian(length, 2) or string.char(long_mark + 1) .. big_endian(length, 4)
end

local function write(value, depth)
  local kind = type(value)
  if kind == "string" then
    return (#value >= 32 and #value < 256 and "\217" .. string.char(#value) or header(#value, 0xa0, 32, 0xda)) .. value
  elseif kind == "number" then
    return write_number(value)
  elseif kind == "boolean" then
    return value and "\195" or "\194"
  elseif kind ~= "table" or depth == MAX_DEPTH then
    return "\192"
  end
  local parts, count, length = {}, 0, 0
  for _ in next, value do
    count = count + 1
    length = length + (rawget(value, count) == nil and 0 or 1)
  end
  if length == count then
    for i = 1, count do
      parts[i] = write(value[i], depth + 1)
    end
    return header(count, 0x90, 16, 0xdc) .. table.concat(parts)
  end
  for key, field in next, value do
    parts[#parts + 1] = write(key, depth + 1) .. write(field, depth + 1)
  end
  return header(count, 0x80, 16, 0xde) .. table.concat(parts)
end

function cmsgpack.pack(...)
  if select("#", ...) == 0 then
    error("MessagePack pack needs input.", 2)
  end
  local values, parts = { ... }, {}
  for i = 1, select("#", ...) do
    parts[i] = write(values[i], 0)
  end
  return table.concat(parts)
end

function cmsgpack.unpack(bytes)
  local at = 1
  local function take(length)
    if at + length > #bytes + 1 then
      error("Missing bytes in input.", 0)
    end
    at = at + length
    return bytes:sub(at - length, at - 1)
  end

  local read
  local function read_table(count, is_map)
    local result = {}
    for i = 1, count do
      local key = i
      if is_map then
        key = read()
      end
      result[key] = read()
    end
    return result
  end

  function read()
    local mark = take(1):byte()
    if mark < 0x80 or mark >= 0xe0 then
      return mark < 0x80 and mark or mark - 0x100
    elseif mark < 0xa0 then
      return read_table(mark % 16, mark < 0x90)
    elseif mark < 0xc0 then
      return take(mark % 32)
    elseif mark == 0xc0 then
      return nil
    elseif mark == 0xc2 or mark == 0xc3 then
      return mark == 0xc3
    elseif mark == 0xca or mark == 0xcb then
      local format = mark == 0xca and SINGLE or DOUBLE
      return read_float(take(format.length), format)
    elseif mark >= 0xcc and mark <= 0xd3 then
      return (mark < 0xd0 and unsigned or signed)(take(2 ^ (mark % 4)))
    elseif mark >= 0xd9 and mark <= 0xdb then
      return take(unsigned(take(2 ^ (mark - 0xd9))))
    elseif mark >= 0xdc then
      return read_table(unsigned(take(2 + 2 * (mark % 2))), mark >= 0xde)
    end
    error("Bad data format in input.", 0)
  end

  local values, count = {}, 0
  while at <= #bytes do
    count = count + 1
    values[count] = read()
  end
  return unpack(values, 1, count)
end

return cmsgpack
