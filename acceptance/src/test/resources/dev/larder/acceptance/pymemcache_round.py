"""Runs each of pymemcache's commands against HOST PORT, and fails at the first wrong answer."""

import sys

from pymemcache import serde
from pymemcache.client.base import Client


def expect(actual, expected):
    if actual != expected:
        raise AssertionError(f"expected {expected!r} but got {actual!r}")


client = Client((sys.argv[1], int(sys.argv[2])), serde=serde.pickle_serde, default_noreply=False, timeout=15)

expect(client.replace("py:text", b"x"), False)
expect(client.add("py:text", b"x"), True)
expect(client.add("py:text", b"y"), False)
expect(client.replace("py:text", b"b"), True)
expect(client.append("py:text", b"c"), True)
expect(client.prepend("py:text", b"a"), True)
expect(client.touch("py:text", 100), True)
expect(client.touch("py:absent", 100), False)
expect(client.get("py:text"), b"abc")

_, token = client.gets("py:text")
expect(client.cas("py:text", b"first", token), True)
expect(client.cas("py:text", b"second", token), False)
expect(client.cas("py:absent", b"third", token), None)

expect(client.incr("py:count", 1), None)
client.set("py:count", 10, noreply=True)
expect(client.incr("py:count", 5), 15)
expect(client.decr("py:count", 20), 0)

many = {f"py:many{i}": {"number": i} for i in range(200)}
expect(client.set_many(many, expire=100), [])
expect(client.get_many([*many, "py:absent"]), many)
expect({key: value for key, (value, _) in client.gets_many(many).items()}, many)
expect(client.delete_many(many), True)
expect(client.get_many(many), {})

expect(client.delete("py:text"), True)
expect(client.delete("py:text"), False)
expect(client.version().startswith(b"1.6."), True)
expect(client.stats()[b"get_hits"] > 0, True)
expect(client.flush_all(), True)
expect(client.get("py:count"), None)
client.quit()
print("round complete")
