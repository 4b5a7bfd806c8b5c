package dev.larder.acceptance.resp;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.LarderTargets;
import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.Target;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.LongStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What applications build on a Redis cache: locks, counters and scans. */
class RespCacheTest {
    @ParameterizedTest
    @EnumSource(names = {"NODE", "ROUTER_OVER_NODES"})
    void aLockHasOneHolderUntilItsMillisecondsRunOut(Target target) {
        try (Resp first = Resp.toEmpty(target);
                Resp second = new Resp(target.connectResp())) {
            assertThat(first.ask("SET", "lock", "first", "NX", "PX", "600250")).isEqualTo("+OK");
            assertThat(second.ask("SET", "lock", "second", "NX", "PX", "600250"))
                    .isEqualTo(Resp.NIL);

            assertThat(first.ask("PEXPIRE", "lock", "150")).isEqualTo(":1");
            assertThat(first.call("PTTL", "lock").number())
                    .isLessThanOrEqualTo(150)
                    .isNotEqualTo(-1);
            Poll.until(
                    "the lock is free",
                    () -> second.ask("SET", "lock", "second", "NX", "PX", "600250")
                            .equals("+OK"));

            assertThat(first.ask("GET", "lock")).isEqualTo("$second");
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"NODE", "ROUTER_OVER_NODES"})
    void aTtlBeyondThirtyTwoBitsOfMillisecondsHolds(Target target) {
        long millis = 1L << 32;
        try (Resp resp = Resp.toEmpty(target)) {
            assertThat(resp.ask("SET", "k", "v", "PX", "" + millis)).isEqualTo("+OK");
            assertThat(resp.call("PTTL", "k").number()).isBetween(millis - 60_000, millis);

            long deadlineMillis = Instant.now().toEpochMilli() + 100 * millis;
            assertThat(resp.ask("PEXPIREAT", "k", "" + deadlineMillis)).isEqualTo(":1");
            assertThat(resp.call("PEXPIRETIME", "k").number())
                    .isBetween(deadlineMillis - 60_000, deadlineMillis + 60_000);
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"NODE", "ROUTER_OVER_NODES"})
    void theEmptyKeyIsAKey(Target target) {
        try (Resp resp = Resp.toEmpty(target)) {
            assertThat(resp.ask("SET", "", "v")).isEqualTo("+OK");
            assertThat(resp.ask("GET", "")).isEqualTo("$v");
            assertThat(scan(resp)).containsExactly("");
            assertThat(resp.ask("DBSIZE")).isEqualTo(":1");
        }
    }

    @LarderTargets
    void concurrentIncrementsEachGetANumberOfTheirOwn(Target target) throws Exception {
        int connections = 4;
        int each = 250;
        Callable<List<Long>> increments = () -> {
            try (Resp resp = new Resp(target.connectResp())) {
                return LongStream.range(0, each)
                        .mapToObj(_ -> resp.call("INCR", "n").number())
                        .toList();
            }
        };
        try (Resp resp = Resp.toEmpty(target);
                ExecutorService threads = Executors.newFixedThreadPool(connections)) {
            List<Long> numbers = new ArrayList<>();
            for (Future<List<Long>> result : threads.invokeAll(Collections.nCopies(connections, increments))) {
                numbers.addAll(result.get());
            }

            assertThat(numbers).doesNotHaveDuplicates();
            assertThat(resp.ask("GET", "n")).isEqualTo("$" + connections * each);
        }
    }

    @LarderTargets
    void aFullScanFindsEveryKeyThatMatches(Target target) {
        List<String> users = Text.keys("user:", 1000);
        try (Wire text = target.connectToEmptyCache();
                Resp resp = new Resp(target.connectResp())) {
            Text.setAll(text, users, "x");
            Text.setAll(text, Text.keys("page:", 300), "x");
            assertThat(resp.ask("SET", "odd *\r\n\377", "x")).isEqualTo("+OK");

            assertThat(scan(resp, "COUNT", "200")).hasSize(1301);
            assertThat(scan(resp, "MATCH", "user:*", "COUNT", "100")).isEqualTo(Set.copyOf(users));
            assertThat(scan(resp, "MATCH", "p?ge:[1-3][^1-9]", "COUNT", "500", "TYPE", "string"))
                    .containsExactlyInAnyOrder("page:10", "page:20", "page:30");
            assertThat(scan(resp, "MATCH", "*\\**", "COUNT", "500")).containsExactly("odd *\r\n\377");
            assertThat(scan(resp, "TYPE", "list", "COUNT", "500")).isEmpty();
            assertThat(resp.call("DBSIZE").number()).isGreaterThanOrEqualTo(1301);
        }
    }

    @LarderTargets
    void itemsAreSharedWithTheTextProtocol(Target target) {
        try (Wire text = target.connectToEmptyCache();
                Resp resp = new Resp(target.connectResp())) {
            assertThat(resp.ask("SET", "shared", "40", "EX", "1000")).isEqualTo("+OK");
            assertThat(text.ask("incr shared 1")).isEqualTo("41");
            assertThat(resp.ask("INCR", "shared")).isEqualTo(":42");
            assertThat(text.ask("mg shared f t")).matches("HD f0 t(1000|9\\d\\d)");
            assertThat(text.ask("delete shared")).isEqualTo("DELETED");
            assertThat(resp.ask("EXISTS", "shared")).isEqualTo(":0");
        }
    }

    private static Set<String> scan(Resp resp, String... options) {
        Set<String> keys = new HashSet<>();
        String cursor = "0";
        do {
            List<String> command = new ArrayList<>(List.of("SCAN", cursor));
            Collections.addAll(command, options);
            Reply page = resp.call(command.toArray(String[]::new));
            assertThat(page.elements()).as("%s", page).hasSize(2);
            cursor = page.elements().getFirst().text();
            keys.addAll(page.elements().getLast().texts());
        } while (!cursor.equals("0"));
        return keys;
    }
}
