package dev.larder.acceptance.resp;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.NodeAndRouter;
import dev.larder.acceptance.fixture.Target;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What Larder does with collections, transactions and scripts where it is not Redis. */
class ProgramLimitsTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "while true do pcall(function() while true do end end) end",
                "xpcall(function() while true do end end, function() while true do end end)",
                "local s = 'x' while true do s = s .. s end",
                "return string.rep('x', 2^30)"
            })
    void aScriptThatLoopsOrHoardsIsStopped(String script) {
        try (Resp resp = Resp.toEmpty(Target.NODE)) {
            assertThat(resp.ask("EVAL", script, "0")).startsWith("-ERR the script was stopped");
            assertThat(resp.ask("EVAL", "return 7", "0")).isEqualTo(":7");
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"io", "os", "debug", "require", "loadstring", "load", "dofile", "getfenv", "setfenv", "java"})
    void aScriptReachesNothingOutside(String name) {
        try (Resp resp = Resp.toEmpty(Target.NODE)) {
            assertThat(resp.ask("EVAL", "return " + name, "0")).contains("nonexistent global variable '" + name);
            assertThat(resp.ask("EVAL", "\33Lua" + name, "0")).contains("it is not text");
        }
    }

    @Test
    void recursionThroughLuasOwnFunctionsIsAnErrorAndNoCrash() {
        try (Resp resp = Resp.toEmpty(Target.NODE)) {
            assertThat(resp.ask("EVAL", "local function f(s) return (s:gsub('.', f)) end f('x')", "0"))
                    .contains("stack overflow");
            assertThat(resp.ask("EVAL", "return ('a'):rep(1e6):find(('a?'):rep(1e6))", "0"))
                    .contains("pattern too complex");
        }
    }

    @NodeAndRouter
    void aCollectionIsAMissInMemcachedsProtocolsAndOtherDatabasesAreNotSeen(Target target) {
        try (Resp resp = Resp.toEmpty(target);
                Wire text = target.connect()) {
            resp.call("HSET", "key", "field", "value");
            resp.call("SELECT", "1");
            resp.call("SET", "other", "value");
            assertThat(Text.get(text, "key", "other")).isEmpty();
            assertThat(Text.set(text, "key", "text")).isEqualTo("STORED");
            assertThat(resp.scanAll("*")).containsExactly("other");
            assertThat(resp.ask("INFO", "keyspace")).contains("db0:keys=1,", "db1:keys=1,");
            resp.call("FLUSHDB");
            assertThat(Text.get(text, "key")).containsEntry("key", "text");
        }
    }

    @NodeAndRouter
    void aScanOfALargeCollectionShowsEveryMemberThatStays(Target target) {
        try (Resp resp = Resp.toEmpty(target)) {
            List<String> members = Text.keys("member", 20_000);
            resp.call(Stream.concat(Stream.of("SADD", "set"), members.stream()).toArray(String[]::new));
            var seen = new ArrayList<String>();
            String cursor = "0";
            do {
                Reply page = resp.call("SSCAN", "set", cursor, "COUNT", "500", "MATCH", "member*");
                assertThat(page.elements().getLast().elements()).hasSizeLessThan(510);
                seen.addAll(page.elements().getLast().texts());
                cursor = page.elements().getFirst().text();
                resp.call("SADD", "set", "new" + cursor);
            } while (!cursor.equals("0"));
            assertThat(seen.stream().sorted().toList())
                    .isEqualTo(members.stream().sorted().toList());
            assertThat(resp.call("SPOP", "set", "19000").texts())
                    .doesNotHaveDuplicates()
                    .hasSize(19_000);
            assertThat(resp.call("MEMORY", "USAGE", "set").number()).isBetween(20_000L, 300_000L);
        }
    }

    @NodeAndRouter
    void clientsThatTransferAtOnceNeverSeeOrLeaveAHalfDoneTransfer(Target target) {
        String transfer = "redis.call('decr', KEYS[1]) redis.call('hincrby', KEYS[2], 'n', 1)";
        Resp.toEmpty(target).close();
        IntStream.range(0, 4)
                .mapToObj(_ -> CompletableFuture.runAsync(
                        () -> {
                            try (Resp resp = new Resp(target.connectResp())) {
                                for (int i = 0; i < 200; i++) {
                                    resp.call("EVAL", transfer, "2", "{t}from", "{t}to");
                                    List<Reply> both = resp.pipeline(List.of(
                                                    List.of("MULTI"),
                                                    List.of("GET", "{t}from"),
                                                    List.of("HGET", "{t}to", "n"),
                                                    List.of("EXEC")))
                                            .getLast()
                                            .elements();
                                    assertThat(both.getFirst().text())
                                            .isEqualTo("-" + both.getLast().text());
                                }
                            }
                        },
                        task -> new Thread(task).start()))
                .toList()
                .forEach(CompletableFuture::join);
    }

    @Test
    void throughARouterAScriptOrAWatchedTransactionMustStayOnOneNode() {
        List<String> keys = Text.keys("key", 30);
        try (Resp resp = Resp.toEmpty(Target.ROUTER_OVER_NODES)) {
            assertThat(resp.ask(Stream.concat(Stream.of("EVAL", "redis.call('set', KEYS[1], 1)", "30"), keys.stream())
                            .toArray(String[]::new)))
                    .startsWith("-CROSSSLOT");
            assertThat(resp.ask("EVAL", "redis.call('set', 'key0', 1)", "0")).contains("declared in KEYS");
            resp.call(Stream.concat(Stream.of("WATCH"), keys.stream()).toArray(String[]::new));
            assertThat(setInTransaction(resp)).startsWith("-CROSSSLOT");
            assertThat(resp.ask("DBSIZE")).isEqualTo(":0");
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"ROUTER_OVER_MEMCACHED", "SNOOP"})
    void whatNeedsLarderNodesSaysSoAndChangesNothing(Target target) {
        String reason = target.usesRacks() ? "under a rack scheme" : "needs Larder nodes";
        try (Resp resp = Resp.toEmpty(target)) {
            assertThat(resp.ask("HSET", "key0", "f", "v")).contains(reason);
            assertThat(resp.ask("EVAL", "return 1", "0")).contains(reason);
            assertThat(setInTransaction(resp)).contains(reason);
            assertThat(resp.ask("SETNX", "key0", "kept")).isEqualTo(":1");
            resp.call("SELECT", "1");
            assertThat(resp.ask("SETNX", "key0", "other")).isEqualTo(":1");
            assertThat(resp.ask("FLUSHDB")).contains(reason);
            resp.call("SELECT", "0");
            assertThat(resp.ask("GET", "key0")).isEqualTo("$kept");
            assertThat(resp.call("KEYS", "key*").texts()).containsExactly("key0");
        }
    }

    private static String setInTransaction(Resp resp) {
        return resp.pipeline(List.of(List.of("MULTI"), List.of("SET", "key0", "1"), List.of("EXEC")))
                .getLast()
                .toString();
    }
}
