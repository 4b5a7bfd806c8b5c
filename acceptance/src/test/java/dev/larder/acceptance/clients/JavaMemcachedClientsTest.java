package dev.larder.acceptance.clients;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.NodeAndRouter;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Target;
import dev.larder.acceptance.fixture.Text;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import net.rubyeye.xmemcached.CommandFactory;
import net.rubyeye.xmemcached.XMemcachedClientBuilder;
import net.rubyeye.xmemcached.command.BinaryCommandFactory;
import net.rubyeye.xmemcached.command.TextCommandFactory;
import net.spy.memcached.BinaryConnectionFactory;
import net.spy.memcached.CASResponse;
import net.spy.memcached.MemcachedClient;

class JavaMemcachedClientsTest {
    @NodeAndRouter
    void spymemcachedPassesARoundInBinary(Target target) throws Exception {
        InetSocketAddress address = address(target);
        MemcachedClient client = new MemcachedClient(new BinaryConnectionFactory(), List.of(address));
        try {
            assertThat(client.flush().get()).isTrue();
            assertThat(client.replace("text", 0, "x").get()).isFalse();
            assertThat(client.add("text", 0, "b").get()).isTrue();
            assertThat(client.add("text", 0, "y").get()).isFalse();
            assertThat(client.append("text", "c").get()).isTrue();
            assertThat(client.prepend("text", "a").get()).isTrue();
            assertThat(client.touch("text", 100).get()).isTrue();
            assertThat(client.getAndTouch("text", 200).getValue()).isEqualTo("abc");

            List<String> list = new ArrayList<>(Text.keys("element", 5000));
            assertThat(client.set("list", 100, list).get()).isTrue();
            assertThat(client.getBulk("text", "absent", "list")).isEqualTo(Map.of("text", "abc", "list", list));

            long token = client.gets("text").getCas();
            assertThat(client.cas("text", token, "first")).isEqualTo(CASResponse.OK);
            assertThat(client.cas("text", token, "second")).isEqualTo(CASResponse.EXISTS);
            assertThat(client.delete("text", token).get()).isFalse();
            assertThat(client.delete("text").get()).isTrue();

            assertThat(client.incr("count", 1, 10)).isEqualTo(10);
            assertThat(client.decr("count", 3)).isEqualTo(7);
            assertThat(client.getVersions().get(address)).matches("1\\.6\\.\\d+");
            assertThat(client.getStats().get(address)).containsKey("get_hits");
        } finally {
            client.shutdown();
        }
    }

    @NodeAndRouter
    void xmemcachedPassesARoundInText(Target target) throws Exception {
        xmemcachedRound(address(target), new TextCommandFactory());
    }

    @NodeAndRouter
    void xmemcachedPassesARoundInBinary(Target target) throws Exception {
        xmemcachedRound(address(target), new BinaryCommandFactory());
    }

    private static void xmemcachedRound(InetSocketAddress address, CommandFactory protocol) throws Exception {
        XMemcachedClientBuilder builder = new XMemcachedClientBuilder(List.of(address));
        builder.setCommandFactory(protocol);
        builder.setOpTimeout(15_000);
        var client = builder.build();
        try {
            client.flushAll();
            assertThat(client.replace("text", 0, "x")).isFalse();
            assertThat(client.add("text", 0, "b")).isTrue();
            assertThat(client.append("text", "c")).isTrue();
            assertThat(client.prepend("text", "a")).isTrue();
            assertThat(client.touch("text", 100)).isTrue();
            client.setWithNoReply("number", 0, 42L);
            assertThat(client.<Object>get(List.of("text", "absent", "number")))
                    .isEqualTo(Map.of("text", "abc", "number", 42L));

            long token = client.gets("text").getCas();
            assertThat(client.cas("text", 0, "first", token)).isTrue();
            assertThat(client.cas("text", 0, "second", token)).isFalse();
            assertThat(client.delete("text")).isTrue();
            assertThat(client.delete("text")).isFalse();

            assertThat(client.incr("count", 1, 10)).isEqualTo(10);
            assertThat(client.decr("count", 3)).isEqualTo(7);
            assertThat(client.getVersions().values()).singleElement().asString().matches("1\\.6\\.\\d+");
            assertThat(client.stats(address)).containsKey("get_hits");
        } finally {
            client.shutdown();
        }
    }

    private static InetSocketAddress address(Target target) {
        return new InetSocketAddress(InetAddress.ofLiteral(Ports.HOST), target.port());
    }
}
