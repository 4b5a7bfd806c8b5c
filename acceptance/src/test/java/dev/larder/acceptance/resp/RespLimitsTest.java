package dev.larder.acceptance.resp;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.LarderTargets;
import dev.larder.acceptance.fixture.Target;
import dev.larder.acceptance.fixture.Wire;
import java.util.List;
import org.junit.jupiter.api.Test;

class RespLimitsTest {
    @LarderTargets
    void anArrayOverTheLimitIsAProtocolError(Target target) {
        assertProtocolError(target, "*1048577\r\n");
    }

    @LarderTargets
    void aBulkStringOverTheLimitIsAProtocolError(Target target) {
        assertProtocolError(target, "*3\r\n$3\r\nSET\r\n$1\r\nk\r\n$" + ((512 << 20) + 1) + "\r\n");
    }

    @LarderTargets
    void anInlineLineOverTheLimitIsAProtocolError(Target target) {
        assertProtocolError(target, "ECHO " + "x".repeat(64 << 10));
    }

    @LarderTargets
    void aValueOrKeyOverTheLimitIsRefusedOnAConnectionThatStaysOpen(Target target) {
        try (Resp resp = Resp.toEmpty(target)) {
            List<Reply> replies = resp.pipeline(List.of(
                    List.of("SET", "big", "x".repeat(2 << 20)),
                    List.of("SET", "k".repeat(8193), "x"),
                    List.of("GET", "k".repeat(8193)),
                    List.of("GET", "big")));

            assertThat(replies.subList(0, 3)).allMatch(reply -> reply.toString().startsWith("-ERR"));
            assertThat(replies.getLast()).hasToString(Resp.NIL);
        }
    }

    @LarderTargets
    void aSetThatIsTooLargeDropsTheOldValueUnlessItOnlyAdds(Target target) {
        String large = "x".repeat(2 << 20);
        try (Resp resp = Resp.toEmpty(target)) {
            assertThat(resp.ask("SET", "lock", "held")).isEqualTo("+OK");

            assertThat(resp.ask("SET", "lock", large, "NX")).startsWith("-ERR");
            assertThat(resp.ask("SET", "lock", large, "nx", "EX", "10")).startsWith("-ERR");
            assertThat(resp.ask("GET", "lock")).isEqualTo("$held");

            assertThat(resp.ask("SET", "lock", large, "EX", "10")).startsWith("-ERR");
            assertThat(resp.ask("GET", "lock")).isEqualTo(Resp.NIL);
        }
    }

    @LarderTargets
    void appendCannotGrowAValuePastTheLimit(Target target) {
        String half = "x".repeat(600_000);
        try (Resp resp = Resp.toEmpty(target)) {
            assertThat(resp.call("APPEND", "big", half).number()).isEqualTo(half.length());
            assertThat(resp.ask("APPEND", "big", half)).startsWith("-ERR");
            assertThat(resp.call("STRLEN", "big").number()).isEqualTo(half.length());
        }
    }

    @Test
    void whatMemcachedCannotHoldIsRefusedByName() {
        try (Resp resp = Resp.toEmpty(Target.ROUTER_OVER_MEMCACHED)) {
            List<Reply> refusals = resp.pipeline(List.of(
                    List.of("SET", "k", "v", "PX", "1500"),
                    List.of("SET", "", "v"),
                    List.of("SET", "k".repeat(251), "v"),
                    List.of("SET", " ".repeat(187), "v")));

            assertThat(refusals)
                    .allSatisfy(reply ->
                            assertThat(reply.toString()).startsWith("-ERR").contains("memcached"));
            assertThat(resp.ask("GET", "k")).isEqualTo(Resp.NIL);
            assertThat(resp.ask("SET", " ".repeat(186), "v")).isEqualTo("+OK");
            assertThat(resp.ask("GET", " ".repeat(186))).isEqualTo("$v");
        }
    }

    private static void assertProtocolError(Target target, String request) {
        try (Wire wire = target.connectResp()) {
            wire.send(request);

            assertThat(wire.readToEnd()).matches("-ERR Protocol error.*\r\n");
        }
    }
}
