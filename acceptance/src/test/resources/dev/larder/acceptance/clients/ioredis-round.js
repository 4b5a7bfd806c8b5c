// ioredis with a database, a transaction and a script. Arguments: host, port, the folder of ioredis.
const assert = require("node:assert/strict");
const [host, port, folder] = process.argv.slice(2);
const Redis = require(folder);

async function round() {
  const first = new Redis({ host, port });
  const second = new Redis({ host, port, db: 1 });
  await first.set("page", "stays");
  await second.flushdb();
  assert.equal(await first.get("page"), "stays");

  const replies = await second.multi().incr("hits").expire("hits", 60).hset("user", { name: "Ann" }).hgetall("user").exec();
  assert.deepEqual(replies, [[null, 1], [null, 1], [null, 1], [null, { name: "Ann" }]]);

  second.defineCommand("take", { numberOfKeys: 1, lua: "return redis.call('incrby', KEYS[1], ARGV[1])" });
  assert.deepEqual([await second.take("hits", 2), await second.take("hits", 3)], [3, 6]);
  await Promise.all([first.quit(), second.quit()]);
  console.log("round complete");
}

round();
