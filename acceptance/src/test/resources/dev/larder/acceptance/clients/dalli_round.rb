# Runs Dalli's commands against HOST PORT, and fails at the first wrong answer.

require "dalli"

def expect(actual, expected)
  raise "expected #{expected.inspect} but got #{actual.inspect}" unless actual == expected
end

# A write answers with its CAS token, or with 0 or false if it was refused.
def stored?(answer)
  answer.is_a?(Integer) && answer.positive?
end

client = Dalli::Client.new(ARGV.join(":"), socket_timeout: 15)

client.flush
expect(stored?(client.replace("text", "x")), false)
expect(stored?(client.add("text", "b", 0, raw: true)), true)
expect(stored?(client.add("text", "y")), false)
client.append("text", "c")
client.prepend("text", "a")
expect(client.touch("text", 100), true)
expect(client.get("text", raw: true), "abc")

client.set("list", [1, 2])
expect(stored?(client.cas("list") { |list| list + [3] }), true)
expect(client.gat("list", 100), [1, 2, 3])
_, token = client.get_cas("list")
expect(stored?(client.set_cas("list", [], token)), true)
expect(stored?(client.set_cas("list", [4], token)), false)

items = (0...100).to_h { |i| ["item #{i}", { number: i }] }
client.multi { items.each { |key, value| client.set(key, value) } }
expect(client.get_multi(*items.keys, "absent"), items)
expect(client.delete("item 0"), true)
expect(client.fetch("item 0") { "computed" }, "computed")

expect(client.incr("count", 1), nil)
expect(client.incr("count", 1, 0, 10), 10)
expect(client.decr("count", 20), 0)
expect(client.version.values.first.match?(/\A1\.6\.\d+\z/), true)
expect(client.stats.values.first.key?("get_hits"), true)

puts "round complete"
