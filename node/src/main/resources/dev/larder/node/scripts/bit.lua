-- The everyday part of Redis's bit library, which works on signed 32-bit numbers.
local bit = {}

local function unsigned(number)
  return math.floor(number + 0.5) % 2 ^ 32
end

function bit.tobit(number)
  return (unsigned(number) + 2 ^ 31) % 2 ^ 32 - 2 ^ 31
end

-- The result has a 1 where the number of operands that have one is among those wanted.
local function combining(wanted)
  return function(result, ...)
    for _, operand in ipairs({ ... }) do
      local left, right = unsigned(result), unsigned(operand)
      result = 0
      for place = 0, 31 do
        result = result + (wanted[left % 2 + right % 2] and 2 ^ place or 0)
        left, right = math.floor(left / 2), math.floor(right / 2)
      end
    end
    return bit.tobit(result)
  end
end

bit.band, bit.bor, bit.bxor = combining({ false, true }), combining({ true, true }), combining({ true })

function bit.bnot(number)
  return -1 - bit.tobit(number)
end

function bit.lshift(number, places)
  return bit.tobit(unsigned(number) % 2 ^ (32 - places % 32) * 2 ^ (places % 32))
end

function bit.rshift(number, places)
  return bit.tobit(math.floor(unsigned(number) / 2 ^ (places % 32)))
end

function bit.arshift(number, places)
  return math.floor(bit.tobit(number) / 2 ^ (places % 32))
end

function bit.tohex(number, digits)
  local text = string.format((digits or 8) < 0 and "%08X" or "%08x", unsigned(number))
  return text:sub(9 - math.min(8, math.abs(digits or 8)))
end

return bit
