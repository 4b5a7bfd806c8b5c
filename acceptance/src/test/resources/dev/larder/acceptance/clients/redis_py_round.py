"""Runs redis-py's cache commands against HOST PORT, and fails at the first wrong answer."""

import sys

import redis


def expect(actual, expected):
    if actual != expected:
        raise AssertionError(f"expected {expected!r} but got {actual!r}")


client = redis.Redis(sys.argv[1], int(sys.argv[2]), client_name="round", socket_timeout=15)

expect(client.flushdb(), True)
expect(client.client_getname(), "round")
expect(client.set("lock", "mine", nx=True, px=600_250), True)
expect(client.set("lock", "yours", nx=True, px=600_250), None)
expect(client.set("lock", "ours", get=True, keepttl=True), b"mine")
expect(client.persist("lock"), True)

items = {b"item \xff%d" % i: b"%d" % i for i in range(100)}
expect(client.mset(items), True)
expect(client.mget([*items, "absent"]), [*items.values(), None])
expect(set(client.scan_iter(match="item*")), set(items))
expect(client.dbsize(), 101)

pipeline = client.pipeline(transaction=False)
pipeline.incr("count", 5).decr("count", 7).incrbyfloat("count", 0.5).expire("count", 100).getdel("count")
expect(pipeline.execute(), [5, -2, -1.5, True, b"-1.5"])

expect(client.delete(*items), 100)
expect("redis_version" in client.info(), True)
expect(client.ping(), True)

print("round complete")
