package dev.larder.acceptance.javaclient;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.client.Codec;
import dev.larder.client.LarderClient;
import dev.larder.client.Ttl;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.springframework.boot.Banner;
import org.springframework.boot.SpringBootConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.ConfigurableApplicationContext;

/** Spring's annotations, in applications that share one node. */
class SpringStarterTest {
    record User(String name, int load) {}

    @SpringBootConfiguration(proxyBeanMethods = false)
    @EnableAutoConfiguration
    static class Users {
        static final AtomicInteger LOADS = new AtomicInteger();

        @Cacheable("users")
        public User find(String name) {
            var user = new User(name, LOADS.incrementAndGet());
            return name.equals("nobody") ? null : user;
        }

        @CachePut("users")
        public User reload(String name) {
            return new User(name, LOADS.incrementAndGet());
        }

        @CacheEvict("users")
        public void forget(String name) {}

        @CacheEvict(cacheNames = "users", allEntries = true)
        public void forgetAll() {}

        @Cacheable(cacheNames = "teams", key = "#p0", sync = true)
        public List<User> team(String name, CompletableFuture<?> mayEnd) {
            var user = new User(name, LOADS.incrementAndGet());
            mayEnd.join();
            return List.of(user);
        }

        @Cacheable("later")
        public CompletableFuture<User> later(String name) {
            return CompletableFuture.completedFuture(find(name));
        }

        @Cacheable(cacheNames = "leased", sync = true)
        public CompletableFuture<User> leased(String name) {
            return later(name);
        }
    }

    private static final CompletableFuture<?> NOW = CompletableFuture.completedFuture(0);

    @AutoClose
    private static final ServerProcess NODE = ServerProcess.node();

    @AutoClose
    private final ConfigurableApplicationContext context =
            start("larder.timeout=10s", "larder.caches.users.ttl=1h", "larder.caches.users.prefix=u/");

    private final Users users = context.getBean(Users.class);
    private final LarderClient client = context.getBean(LarderClient.class);

    private static ConfigurableApplicationContext start(String... properties) {
        return new SpringApplicationBuilder(Users.class)
                .bannerMode(Banner.Mode.OFF)
                .logStartupInfo(false)
                .properties("larder.servers[0]=" + NODE.address())
                .properties(properties)
                .run();
    }

    @BeforeEach
    void empty() {
        client.flush();
        Users.LOADS.set(0);
    }

    @Test
    void valuesAndNullsAreCachedUnderTheirPrefixAndTtl() {
        for (String name : List.of("ann", "two words", "x".repeat(1000), "nobody")) {
            assertThat(users.find(name)).isEqualTo(users.find(name));
        }
        assertThat(Users.LOADS).hasValue(4);
        assertThat(client.cache(Codec.string())
                        .getItem("u/ann")
                        .orElseThrow()
                        .ttl()
                        .orElseThrow())
                .isBetween(Duration.ofMinutes(59), Duration.ofHours(1));
        assertThat(users.reload("ann")).isEqualTo(users.find("ann"));
    }

    @Test
    void clearingOneCacheLeavesTheOthers() {
        User ann = users.find("ann");
        List<User> team = users.team("a", NOW);
        users.forgetAll();
        assertThat(users.find("ann")).isNotEqualTo(ann);
        assertThat(users.team("a", NOW)).isEqualTo(team);
    }

    @Test
    void ofTwoApplicationsThatMissTogetherOneLoads() throws Exception {
        var mayEnd = new CompletableFuture<>();
        try (ConfigurableApplicationContext other = start("larder.timeout=10s");
                var threads = Executors.newCachedThreadPool()) {
            Future<List<User>> first = threads.submit(() -> users.team("a", mayEnd));
            Poll.until("the first is loading", () -> Users.LOADS.get() == 1);
            long reads = reads();
            Future<List<User>> second =
                    threads.submit(() -> other.getBean(Users.class).team("a", NOW));
            Poll.until("the second has asked", () -> reads() > reads);
            mayEnd.complete(0);
            assertThat(second.get()).isEqualTo(first.get());
        }
        assertThat(Users.LOADS).hasValue(1);
    }

    private long reads() {
        return Long.parseLong(client.stats().get(NODE.address()).get("cmd_get"));
    }

    @Test
    void futuresAreCachedToo() {
        for (String name : List.of("ann", "nobody")) {
            assertThat(users.later(name).join()).isEqualTo(users.later(name).join());
            assertThat(users.leased(name).join()).isEqualTo(users.leased(name).join());
        }
        assertThat(Users.LOADS).hasValue(4);
    }

    @Test
    void whatAnotherProgramLeftIsAMiss() {
        client.cache(Codec.string()).set("u/ann", "not JSON", Ttl.none());
        client.cache(Codec.string()).set("teams:a", "not JSON", Ttl.none());
        assertThat(users.find("ann")).isEqualTo(new User("ann", 1)).isEqualTo(users.find("ann"));
        assertThat(users.team("a", NOW)).containsExactly(new User("a", 2));
        assertThat(users.team("a", NOW)).isEqualTo(users.team("a", NOW));
    }

    @Test
    void whileTheCacheIsDownMethodsRunAndTheirEvictionsAreMadeLater() {
        User old = users.find("ann");
        try (ConfigurableApplicationContext hasty = start("larder.timeout=200ms", "larder.caches.users.prefix=u/")) {
            Users cutOff = hasty.getBean(Users.class);
            NODE.freeze();
            try {
                assertThat(cutOff.find("bob").name()).isEqualTo("bob");
                assertThat(cutOff.team("a", NOW)).hasSize(1);
                assertThat(cutOff.leased("bob").join().name()).isEqualTo("bob");
                cutOff.forget("ann");
            } finally {
                NODE.thaw();
            }
            Poll.until(
                    "the other application no longer gets the old value",
                    () -> !users.find("ann").equals(old));
        }
    }
}
