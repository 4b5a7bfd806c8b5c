package dev.larder.acceptance.clients;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.larder.acceptance.fixture.NodeAndRouter;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Target;
import io.lettuce.core.ClientOptions;
import io.lettuce.core.GetExArgs;
import io.lettuce.core.KeyValue;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisURI;
import io.lettuce.core.ScanIterator;
import io.lettuce.core.SetArgs;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.api.sync.RedisCommands;
import io.lettuce.core.protocol.ProtocolVersion;
import java.util.Map;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.Pipeline;
import redis.clients.jedis.params.SetParams;

class JavaRedisClientsTest {
    @NodeAndRouter
    void jedisPassesARound(Target target) {
        try (Jedis jedis = new Jedis(Ports.HOST, target.respPort(), 15_000)) {
            assertThat(jedis.flushDB()).isEqualTo("OK");
            assertThat(jedis.set("lock", "mine", SetParams.setParams().nx().px(600_250)))
                    .isEqualTo("OK");
            assertThat(jedis.set("lock", "yours", SetParams.setParams().nx().px(600_250)))
                    .isNull();
            assertThat(jedis.pttl("lock")).isBetween(1L, 600_250L);
            assertThat(jedis.mset("a", "1", "b", "2")).isEqualTo("OK");
            assertThat(jedis.mget("a", "absent", "b")).containsExactly("1", null, "2");
            assertThat(jedis.incrByFloat("a", 0.5)).isEqualTo(1.5);
            try (Pipeline pipeline = jedis.pipelined()) {
                pipeline.incrBy("b", 40);
                pipeline.append("b", "!");
                pipeline.getDel("b");
                assertThat(pipeline.syncAndReturnAll()).containsExactly(42L, 3L, "42!");
            }
            assertThatThrownBy(() -> jedis.lpush("list", "x")).hasMessageContaining("unknown command");
            assertThat(jedis.del("a", "b", "lock")).isEqualTo(2);
            assertThat(jedis.info()).contains("redis_version:");
        }
    }

    @NodeAndRouter
    void lettucePassesARoundInResp3(Target target) {
        try (RedisClient client = RedisClient.create(RedisURI.create(Ports.HOST, target.respPort()))) {
            client.setOptions(ClientOptions.builder()
                    .protocolVersion(ProtocolVersion.RESP3)
                    .build());
            try (StatefulRedisConnection<String, String> connection = client.connect()) {
                lettuceRound(connection.sync());
            }
        }
    }

    private static void lettuceRound(RedisCommands<String, String> redis) {
        assertThat(redis.flushall()).isEqualTo("OK");
        assertThat(redis.set("lock", "mine", SetArgs.Builder.nx().px(600_250))).isEqualTo("OK");
        assertThat(redis.set("lock", "yours", SetArgs.Builder.nx().px(600_250))).isNull();
        assertThat(redis.getex("lock", GetExArgs.Builder.persist())).isEqualTo("mine");
        assertThat(redis.ttl("lock")).isEqualTo(-1);
        assertThat(redis.mset(Map.of("a", "1", "b", "2"))).isEqualTo("OK");
        assertThat(redis.mget("a", "absent")).containsExactly(KeyValue.just("a", "1"), KeyValue.empty("absent"));
        assertThat(redis.decrby("b", 5)).isEqualTo(-3);
        assertThat(redis.incrbyfloat("a", 0.5)).isEqualTo(1.5);
        assertThat(ScanIterator.scan(redis).stream()).containsOnly("a", "b", "lock");
        assertThatThrownBy(() -> redis.hget("lock", "field")).hasMessageContaining("WRONGTYPE");
        assertThat(redis.unlink("a", "b", "absent")).isEqualTo(2);
        assertThat(redis.configGet("maxmemory")).containsKey("maxmemory");
        assertThat(redis.info()).contains("redis_version:");
    }
}
