package dev.larder.acceptance.clients;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.DebianPackage;
import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.Target;
import dev.larder.acceptance.fixture.Wire;
import dev.larder.acceptance.resp.Resp;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.Cache;
import org.springframework.data.redis.cache.RedisCacheManager;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.data.redis.core.RedisTemplate;
import org.springframework.data.redis.serializer.RedisSerializer;
import org.springframework.session.Session;
import org.springframework.session.SessionRepository;
import org.springframework.session.data.redis.RedisSessionRepository;

/** Frameworks in their default set-up, on a node and through {@code larder up}. */
@ParameterizedClass(name = "through a router: {0}")
@ValueSource(booleans = {false, true})
class RedisFrameworksTest {
    private static final String IOREDIS = "ioredis@5.6.1";

    private static Program up;
    private static int upPort;

    private final int port;

    RedisFrameworksTest(boolean throughRouter) {
        port = throughRouter ? routerPort() : Target.NODE.respPort();
        try (Resp resp = new Resp(new Wire(port))) {
            resp.call("FLUSHALL");
        }
    }

    private static int routerPort() {
        if (up == null) {
            upPort = Ports.free();
            up = new Program(Program.larder(
                    "up",
                    Ports.free(),
                    "--nodes",
                    "2",
                    "-t",
                    "1",
                    "--timeout",
                    "10s",
                    "--resp-port",
                    "" + upPort,
                    "--http-port",
                    "0",
                    "--state-dir",
                    Program.newDirectory("state").toString()));
            up.await("it is up", () -> up.output().contains("Larder is up"));
        }
        return upPort;
    }

    @AfterAll
    static void stop() {
        if (up != null) {
            up.close();
        }
    }

    @Test
    void djangoFlaskAndRedisPy() throws Exception {
        Stream.of(DebianPackage.DJANGO_REDIS, DebianPackage.FLASK_CACHING, DebianPackage.REDIS_PY)
                .forEach(DebianPackage::require);
        run("/usr/bin/python3", "redis_frameworks.py");
    }

    @Test
    void rails() throws Exception {
        Stream.of(DebianPackage.ACTIVE_SUPPORT, DebianPackage.RUBY_REDIS).forEach(DebianPackage::require);
        run(DebianPackage.RUBY.require(), "rails_cache.rb");
    }

    @Test
    void laravelAndSymfonyLock() throws Exception {
        Stream.of(
                        DebianPackage.LARAVEL_CACHE,
                        DebianPackage.LARAVEL_CONTAINER,
                        DebianPackage.LARAVEL_REDIS,
                        DebianPackage.SYMFONY_LOCK,
                        DebianPackage.PHP_REDIS)
                .forEach(DebianPackage::require);
        run(DebianPackage.PHP.require(), "redis-frameworks.php");
    }

    /** Debian does not have it, so npm fetches it. */
    @Test
    void ioredis() throws Exception {
        DebianPackage.requireOnPath("npm");
        Path folder = Path.of("target", "npm").toAbsolutePath();
        if (!Files.exists(folder.resolve("node_modules/ioredis"))) {
            Program.run(List.of(
                    "npm",
                    "install",
                    "--prefix",
                    folder.toString(),
                    "--ignore-scripts",
                    "--no-audit",
                    "--no-fund",
                    IOREDIS));
        }
        run("node", "ioredis-round.js", folder.resolve("node_modules/ioredis").toString());
    }

    private void run(String interpreter, String script, String... more) throws URISyntaxException {
        String path = Path.of(getClass().getResource(script).toURI()).toString();
        assertThat(Program.run(Stream.concat(Stream.of(interpreter, path, Ports.HOST, "" + port), Stream.of(more))
                        .toList()))
                .contains("round complete");
    }

    @Test
    void springsCacheManagerAndSessions() {
        var connections = new LettuceConnectionFactory(Ports.HOST, port);
        connections.start();
        try {
            useCache(RedisCacheManager.create(connections));
            var template = new RedisTemplate<String, Object>();
            template.setConnectionFactory(connections);
            template.setKeySerializer(RedisSerializer.string());
            template.setHashKeySerializer(RedisSerializer.string());
            template.afterPropertiesSet();
            useSessions(new RedisSessionRepository(template));
        } finally {
            connections.destroy();
        }
    }

    private static void useCache(RedisCacheManager manager) {
        Cache books = manager.getCache("books");
        Cache films = manager.getCache("films");
        assertThat(books.get("key", () -> "book")).isEqualTo("book");
        assertThat(films.putIfAbsent("key", "film")).isNull();
        Poll.until("both are stored", () -> books.get("key") != null && films.get("key") != null);
        assertThat(books.invalidate()).isTrue();
        assertThat(books.get("key")).isNull();
        assertThat(films.get("key", String.class)).isEqualTo("film");
    }

    /** A login changes the session's id, which renames its key, and now and then to another node. */
    private static <S extends Session> void useSessions(SessionRepository<S> sessions) {
        S session = sessions.createSession();
        session.setAttribute("cart", "plums");
        sessions.save(session);
        for (int login = 0; login < 12; login++) {
            String oldId = session.getId();
            session.changeSessionId();
            sessions.save(session);
            assertThat(sessions.findById(oldId)).isNull();
            assertThat(sessions.findById(session.getId()).<String>getAttribute("cart"))
                    .isEqualTo("plums");
        }
        sessions.deleteById(session.getId());
        assertThat(sessions.findById(session.getId())).isNull();
    }
}
