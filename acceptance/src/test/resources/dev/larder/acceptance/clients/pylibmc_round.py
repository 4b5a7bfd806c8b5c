"""Runs pylibmc's commands against HOST PORT in both protocols, and fails at the first wrong answer."""

import sys

import pylibmc


def expect(actual, expected):
    if actual != expected:
        raise AssertionError(f"expected {expected!r} but got {actual!r}")


for binary in (False, True):
    client = pylibmc.Client([f"{sys.argv[1]}:{sys.argv[2]}"], binary=binary, behaviors={"cas": True, "tcp_nodelay": True})
    expect(client.flush_all(), True)
    expect(client.add("text", "b"), True)
    expect(client.add("text", "y"), False)
    expect(client.replace("text", "b"), True)
    expect(client.append("text", "c"), True)
    expect(client.prepend("text", "a"), True)
    expect(client.touch("text", 100), True)
    expect(client.touch("absent", 100), False)

    value, token = client.gets("text")
    expect(value, "abc")
    expect(client.cas("text", "first", token), True)
    expect(client.cas("text", "second", token), False)

    items = {f"item{i}": {"number": i} for i in range(100)}
    expect(client.set_multi(items, time=100), [])
    expect(client.get_multi([*items, "absent"]), items)
    expect(client.delete_multi(list(items)), True)
    expect(client.delete("item0"), False)

    expect(client.set("count", 10), True)
    expect(client.incr("count", 5), 15)
    expect(client.decr("count", 20), 0)
    expect(int(client.get_stats()[0][1]["get_hits"]) > 0, True)

print("round complete")
