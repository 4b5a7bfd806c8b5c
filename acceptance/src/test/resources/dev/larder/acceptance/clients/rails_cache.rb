# Rails's :redis_cache_store. Arguments: host, port.
require "active_support"
require "active_support/cache"
require "active_support/cache/redis_cache_store"

def check(expected, actual)
  raise "expected #{expected.inspect}, got #{actual.inspect}" unless expected == actual
end

# Rails would else hide an error as a miss.
strict = ->(method:, returning:, exception:) { raise exception }
cache = ActiveSupport::Cache.lookup_store(
  :redis_cache_store, url: "redis://#{ARGV[0]}:#{ARGV[1]}/0", namespace: "app", error_handler: strict, read_timeout: 20
)
many = (1..20).to_h { |i| ["key#{i}", i] }

check "made", cache.fetch("page", expires_in: 60) { "made" }
check "made", cache.fetch("page") { "again" }
cache.write_multi(many, expires_in: 60)
check many, cache.read_multi(*many.keys)
check 3, cache.increment("visits", 3, expires_in: 60)
check false, cache.write("page", "other", unless_exist: true)
cache.delete_matched("key1*")
check 9, cache.read_multi(*many.keys).size
cache.clear
check nil, cache.read("page")
puts "round complete"
