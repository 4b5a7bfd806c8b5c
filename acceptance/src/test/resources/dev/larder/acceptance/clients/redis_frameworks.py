"""django-redis, Flask-Caching and redis-py as their manuals set them up. Arguments: host, port."""
import sys

import redis
from django.conf import settings
from flask import Flask
from flask_caching import Cache

host, port = sys.argv[1], int(sys.argv[2])
client = redis.Redis(host, port)
client.set("in database 0", "stays")
many = {f"key{i}": i for i in range(20)}

settings.configure(CACHES={"default": {"BACKEND": "django_redis.cache.RedisCache", "LOCATION": f"redis://{host}:{port}/1"}})
from django.core.cache import cache  # It reads the settings as it is imported.

cache.set_many(many, 60)
assert cache.get_many(many) == many
assert cache.incr("key1", 4) == 5 and cache.ttl("key1") > 0
assert sorted(cache.keys("key1?")) == sorted(key for key in many if len(key) == 5)
assert cache.delete_pattern("key1*") == 11
with cache.lock("job", timeout=60):
    assert not cache.lock("job").acquire(blocking=False)
cache.clear()
assert cache.get("key2") is None and client.get("in database 0") == b"stays"

app = Flask(__name__)
flask_cache = Cache(app, config={"CACHE_TYPE": "RedisCache", "CACHE_REDIS_HOST": host, "CACHE_REDIS_PORT": port})
with app.app_context():
    flask_cache.set_many(many)
    assert flask_cache.get_dict(*many) == many and not flask_cache.add("key1", 0)
    flask_cache.clear()
    assert flask_cache.get("key1") is None and client.get("in database 0") == b"stays"

pipeline = client.pipeline()
for key, value in many.items():
    pipeline.incrby(key, value)
assert pipeline.execute() == list(many.values())

attempts = []


def double(transaction):
    attempts.append(int(transaction.get("key3")))
    if len(attempts) == 1:
        client.set("key3", 10)
    transaction.multi()
    transaction.set("key3", 2 * attempts[-1])


client.transaction(double, "key3")
assert attempts == [3, 10] and client.get("key3") == b"20"

lock = client.lock("lock", timeout=60)
assert lock.acquire() and lock.extend(60) and lock.reacquire()
lock.release()
assert not lock.locked()
print("round complete")
