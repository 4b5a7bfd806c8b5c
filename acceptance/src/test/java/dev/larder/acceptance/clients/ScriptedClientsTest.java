package dev.larder.acceptance.clients;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.DebianPackage;
import dev.larder.acceptance.fixture.LarderTargets;
import dev.larder.acceptance.fixture.NodeAndRouter;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.Target;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Tag;

/** Clients that run in a process of their own. */
class ScriptedClientsTest {
    private static final String PYTHON = "/usr/bin/python3";

    @LarderTargets
    void memccapablePassesInBinary(Target target) {
        assertThat(Program.run(memccapable(target, "-b"))).contains("All tests passed");
    }

    /** Its two tests of delete want an error for further words, which memcached 1.6.45 ignores. */
    @LarderTargets
    @Tag("long")
    void memccapableFailsInTextOnlyWhereMemcachedDoes(Target target) {
        try (Program program = new Program(memccapable(target, "-a"))) {
            program.awaitExit();

            assertThat(program.output())
                    .containsPattern("ascii delete +\\[FAIL]")
                    .containsPattern("ascii delete noreply +\\[FAIL]")
                    .contains("2 of 27 tests failed");
        }
    }

    private static List<String> memccapable(Target target, String protocol) {
        String program = DebianPackage.LIBMEMCACHED_TOOLS.require();
        return List.of(program, "-h", Ports.HOST, "-p", "" + target.port(), "-t", "15", protocol);
    }

    @NodeAndRouter
    void pylibmcPassesARoundInTextAndBinary(Target target) throws Exception {
        DebianPackage.PYLIBMC.require();
        assertRoundCompletes(PYTHON, "pylibmc_round.py", target.port());
    }

    @NodeAndRouter
    void phpMemcachedPassesARoundInTextAndBinary(Target target) throws Exception {
        DebianPackage.PHP_MEMCACHED.require();
        assertRoundCompletes(DebianPackage.PHP.require(), "memcached-round.php", target.port());
    }

    @NodeAndRouter
    void dalliPassesARound(Target target) throws Exception {
        DebianPackage.DALLI.require();
        DebianPackage.RUBY.require();
        assertRoundCompletes("/usr/bin/ruby", "dalli_round.rb", target.port());
    }

    @NodeAndRouter
    void redisPyPassesARound(Target target) throws Exception {
        DebianPackage.REDIS_PY.require();
        assertRoundCompletes(PYTHON, "redis_py_round.py", target.respPort());
    }

    @NodeAndRouter
    void redisCliPassesARound(Target target) {
        assertThat(redisCli(target, "FLUSHALL")).isEqualTo("OK");
        assertThat(redisCli(target, "SET", "cli:jam", "plum jam", "EX", "1000")).isEqualTo("OK");
        assertThat(redisCli(target, "-3", "GET", "cli:jam")).isEqualTo("plum jam");
        assertThat(redisCli(target, "-r", "3", "INCR", "cli:count")).isEqualTo("1\n2\n3");
        assertThat(redisCli(target, "--scan", "--pattern", "cli:*").lines()).containsOnly("cli:jam", "cli:count");
        assertThat(redisCli(target, "--bigkeys")).contains("2 strings with 9 bytes");
        assertThat(redisCli(target, "INFO", "server")).contains("redis_version:");
    }

    private static String redisCli(Target target, String... arguments) {
        List<String> command = new ArrayList<>();
        Collections.addAll(
                command, DebianPackage.REDIS_TOOLS.require(), "-h", Ports.HOST, "-p", "" + target.respPort());
        Collections.addAll(command, arguments);
        return Program.run(command).strip();
    }

    private void assertRoundCompletes(String interpreter, String script, int port) throws URISyntaxException {
        Path path = Path.of(getClass().getResource(script).toURI());
        assertThat(Program.run(List.of(interpreter, path.toString(), Ports.HOST, "" + port)))
                .contains("round complete");
    }
}
