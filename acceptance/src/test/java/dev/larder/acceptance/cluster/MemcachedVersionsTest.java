package dev.larder.acceptance.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.ServerProcess;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import dev.larder.acceptance.resp.Resp;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Routers over memcacheds that are newer or older than Debian's. */
class MemcachedVersionsTest {
    @AutoClose
    private final Testbed bed = new Testbed();

    @Test
    @Tag("long")
    void aListingThatBeginsWithOkServesAScanAndIsReadOnceForAMove() throws IOException {
        ServerProcess small = bed.memcachedWith("-m", "64");
        ServerProcess large = bed.memcachedWith("-m", "1024");
        ScriptedMemcached newer =
                bed.own(new ScriptedMemcached(small)).reporting("1.6.45").beginningListingsWithOk();
        int respPort = Ports.free();
        RouterProcess router = bed.launchRouter(
                        "newer=" + newer.address(), Testbed.PATIENT + " --interval 1h --resp-port " + respPort)
                .awaitServing();
        Wire wire = bed.own(router.connect());
        List<String> keys = Text.keys("key", 60_000);
        Text.setAll(wire, keys, "value");
        List<String> scanned = bed.own(new Resp(new Wire(respPort))).scanAll("key1234*");
        assertThat(scanned)
                .containsExactlyInAnyOrderElementsOf(
                        keys.stream().filter(key -> key.startsWith("key1234")).toList());
        long listings = newer.listingsAskedFor();

        router.admin().add("large=" + large.address());
        router.admin().awaitSettled(2);

        assertThat(newer.listingsAskedFor()).isEqualTo(listings + 1);
        assertThat(Testbed.keysOn(large, "key").size())
                .as("more than one page of a scan")
                .isGreaterThan(50_000);
        assertThat(Text.get(wire, keys).size()).isEqualTo(keys.size());
    }

    @Test
    void aMemcachedThatIsTooOldIsRefusedByNameAndSentNoValue() throws IOException {
        String refusal = "it is memcached 1.6.12, and Larder needs 1.6.13 or later";
        ScriptedMemcached seed = bed.own(new ScriptedMemcached(bed.memcached())).reporting("1.6.12");
        ScriptedMemcached added =
                bed.own(new ScriptedMemcached(bed.memcached())).reporting("1.6.12");
        ScriptedMemcached oldest =
                bed.own(new ScriptedMemcached(bed.memcached())).reporting("1.6.13");
        RouterProcess router = bed.launchRouter(
                        "seed=" + seed.address() + ",oldest=" + oldest.address(), "--timeout 10s --down-after 1s")
                .awaitListening();
        Wire wire = bed.own(router.connect());

        router.awaitLog(refusal);
        for (String key : Text.keys("key", 20)) {
            Poll.until(
                    key + " is stored on the node that works",
                    () -> Text.set(wire, key, "delete victim").equals("STORED"));
        }
        assertThat(router.admin().states()).containsEntry("seed", "down").containsEntry("oldest", "active");
        assertThat(router.log()).containsOnlyOnce(refusal);
        assertThat(router.admin().tryAdd("added=" + added.address()).body()).contains(refusal);
        assertThat(seed.received() + added.received()).doesNotContain("victim", "ms ", "flush_all");
    }
}
