package dev.larder.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.DebianPackage;
import dev.larder.acceptance.fixture.LocalCluster;
import dev.larder.acceptance.fixture.Poll;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import net.spy.memcached.CASResponse;
import net.spy.memcached.MemcachedClient;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Real applications and clients, unchanged, through {@code larder up}. */
class ApplicationsTest {
    @AutoClose
    private static LocalCluster cluster;

    @BeforeAll
    static void startCluster() {
        cluster = LocalCluster.start(3);
    }

    @Test
    @Tag("long")
    void mediaWikiEditsPagesAndReadsThemFromTheCache(@TempDir Path directory) throws IOException {
        MediaWiki wiki = new MediaWiki(directory, cluster.address());
        try (Wire wire = cluster.connect()) {
            wiki.edit("memcached-php", "Jam", "Made of '''plums'''.");
            assertThat(wiki.render("memcached-php", "Jam")).contains("<b>plums</b>");
            long hits = Text.stat(wire, "get_hits");
            awaitCached(wiki, "memcached-php", "<b>plums</b>");
            assertThat(Text.stat(wire, "get_hits")).isGreaterThan(hits);

            wiki.edit("memcached-php", "Jam", "Made of '''quinces'''.");
            assertThat(wiki.source("memcached-php", "Jam")).contains("'''quinces'''");
            assertThat(wiki.render("memcached-php", "Jam")).contains("<b>quinces</b>");

            assertThat(wire.ask("flush_all")).isEqualTo("OK");
            assertThat(wiki.render("memcached-pecl", "Jam"))
                    .startsWith("parsed")
                    .contains("<b>quinces</b>");
            awaitCached(wiki, "memcached-pecl", "<b>quinces</b>");
        }
    }

    /** MediaWiki decides by its own whole-second stamps whether a rendering is current, so it may parse once more. */
    private static void awaitCached(MediaWiki wiki, String client, String html) {
        Poll.until("the page comes from the cache", () -> {
            try {
                String page = wiki.render(client, "Jam");
                assertThat(page).contains(html);
                return page.startsWith("cached");
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
    }

    @Test
    void pymemcachePassesARoundOfEveryCommand() throws Exception {
        DebianPackage.PYMEMCACHE.require();
        Path script = Path.of(getClass().getResource("pymemcache_round.py").toURI());

        String output = Program.run(List.of("/usr/bin/python3", script.toString(), Ports.HOST, "" + cluster.port()));

        assertThat(output).contains("round complete");
    }

    @Test
    void spymemcachedPassesARoundOfEveryCommand() throws Exception {
        InetSocketAddress address = new InetSocketAddress(InetAddress.ofLiteral(Ports.HOST), cluster.port());
        MemcachedClient client = new MemcachedClient(address);
        try {
            storeAndRetrieve(client);
            compareAndCount(client);

            assertThat(client.getVersions().values()).singleElement().asString().matches("1\\.6\\.\\d+");
            assertThat(client.getStats().get(address)).containsKey("get_hits");
            assertThat(client.delete("text").get()).isTrue();
            assertThat(client.delete("text").get()).isFalse();
            assertThat(client.flush().get()).isTrue();
            assertThat(client.get("list")).isNull();
        } finally {
            client.shutdown();
        }
    }

    private static void storeAndRetrieve(MemcachedClient client) throws Exception {
        assertThat(client.replace("text", 0, "x").get()).isFalse();
        assertThat(client.add("text", 0, "x").get()).isTrue();
        assertThat(client.add("text", 0, "y").get()).isFalse();
        assertThat(client.replace("text", 0, "b").get()).isTrue();
        assertThat(client.append("text", "c").get()).isTrue();
        assertThat(client.prepend("text", "a").get()).isTrue();
        assertThat(client.touch("text", 100).get()).isTrue();
        assertThat(client.get("text")).isEqualTo("abc");

        // Serialised and compressed, which the client records in the flags.
        List<String> list = new ArrayList<>(Text.keys("element", 5000));
        assertThat(client.set("list", 100, list).get()).isTrue();
        assertThat(client.getBulk("text", "absent", "list")).isEqualTo(Map.of("text", "abc", "list", list));
    }

    private static void compareAndCount(MemcachedClient client) {
        long token = client.gets("text").getCas();
        assertThat(client.cas("text", token, "first")).isEqualTo(CASResponse.OK);
        assertThat(client.cas("text", token, "second")).isEqualTo(CASResponse.EXISTS);
        assertThat(client.cas("absent", token, "third")).isEqualTo(CASResponse.NOT_FOUND);

        assertThat(client.incr("count", 1)).isEqualTo(-1);
        assertThat(client.incr("count", 1, 10)).isEqualTo(10);
        assertThat(client.incr("count", 5)).isEqualTo(15);
        assertThat(client.decr("count", 20)).isZero();
    }
}
