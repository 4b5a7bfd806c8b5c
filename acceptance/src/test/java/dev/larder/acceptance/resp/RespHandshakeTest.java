package dev.larder.acceptance.resp;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.LarderTargets;
import dev.larder.acceptance.fixture.Target;
import java.util.List;

/** What clients send before their first real command. */
class RespHandshakeTest {
    @LarderTargets
    void helloSwitchesTheProtocolBothWays(Target target) {
        try (Resp resp = Resp.toEmpty(target)) {
            Reply hello = resp.call("HELLO", "3", "SETNAME", "pantry");
            assertThat(hello.type()).isEqualTo('%');
            assertThat(hello.texts())
                    .contains("server", "version", "id", "mode", "role")
                    .containsSequence("proto", "3");
            assertThat(resp.ask("GET", "absent")).isEqualTo("_");
            assertThat(resp.ask("CLIENT", "GETNAME")).isEqualTo("$pantry");

            assertThat(resp.ask("HELLO", "4")).startsWith("-NOPROTO");
            assertThat(resp.ask("GET", "absent")).isEqualTo("_");

            assertThat(resp.call("HELLO", "2").texts()).containsSequence("proto", "2");
            assertThat(resp.ask("GET", "absent")).isEqualTo(Resp.NIL);
        }
    }

    @LarderTargets
    void withoutUsersLoginsGetTheRepliesThatRedisGives(Target target) {
        try (Resp redis = Resp.toEmptyRedis();
                Resp resp = Resp.toEmpty(target)) {
            for (String login : List.of(
                    "AUTH default x",
                    "AUTH default ",
                    "AUTH x",
                    "AUTH default",
                    "AUTH Default x",
                    "AUTH alice x",
                    "AUTH default x y",
                    "HELLO 3 AUTH alice x SETNAME pantry",
                    "HELLO 2 AUTH default",
                    "CLIENT GETNAME",
                    "GET absent")) {
                String[] words = login.split(" ", -1);
                assertThat(resp.ask(words)).as(login).isEqualTo(redis.ask(words));
            }
            for (Resp server : List.of(redis, resp)) {
                for (String version : List.of("2", "3")) {
                    assertThat(server.call("HELLO", version, "AUTH", "default", "x", "SETNAME", "v" + version)
                                    .texts())
                            .containsSequence("proto", version);
                    assertThat(server.ask("CLIENT", "GETNAME")).isEqualTo("$v" + version);
                }
            }
        }
    }

    @LarderTargets
    void aClientMayIntroduceItselfAndAskAboutTheServer(Target target) {
        try (Resp resp = Resp.toEmpty(target)) {
            assertThat(resp.ask("CLIENT", "SETINFO", "LIB-NAME", "pantry")).isEqualTo("+OK");
            assertThat(resp.ask("CLIENT", "SETNAME", "pantry")).isEqualTo("+OK");
            assertThat(resp.call("CLIENT", "ID").number()).isPositive();
            assertThat(resp.ask("SELECT", "0")).isEqualTo("+OK");
            assertThat(resp.call("COMMAND").type()).isEqualTo('*');
            assertThat(resp.call("COMMAND", "DOCS").type()).isEqualTo('*');
            assertThat(resp.call("COMMAND", "COUNT").number()).isPositive();
            assertThat(resp.call("CONFIG", "GET", "maxmemory").texts())
                    .hasSize(2)
                    .startsWith("maxmemory");
            assertThat(resp.ask("CONFIG", "GET", "bogus")).isEqualTo("*");
            assertThat(resp.call("INFO").text()).containsPattern("(?m)^redis_version:\\d+\\.\\d+\\.\\d+$");
        }
    }

    @LarderTargets
    void whatIsNotOfferedGetsAnErrorOnAConnectionThatStaysOpen(Target target) {
        try (Resp resp = Resp.toEmpty(target)) {
            assertThat(resp.ask("BOGUS", "line\r\nbreak")).startsWith("-ERR unknown command");
            assertThat(resp.ask("LPUSH", "list", "x"))
                    .startsWith("-ERR unknown command")
                    .containsIgnoringCase("lpush");
            assertThat(resp.ask("SUBSCRIBE", "news")).contains("no lists, streams or pub/sub");
            assertThat(resp.ask("CLIENT", "BOGUS")).startsWith("-ERR");
            assertThat(resp.ask("SELECT", "16")).startsWith("-ERR");
            assertThat(resp.ask("AUTH", "unasked")).startsWith("-ERR");
            assertThat(resp.ask("PING")).isEqualTo("+PONG");
        }
    }

    @LarderTargets
    void quitEndsTheConnectionAfterEarlierReplies(Target target) {
        try (Resp resp = Resp.toEmpty(target)) {
            resp.wire().send("INCR n\r\nQUIT\r\nINCR n\r\n");

            assertThat(resp.wire().readToEnd()).isEqualTo(":1\r\n+OK\r\n");
        }
    }
}
