package dev.larder.cli.serve;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import org.junit.jupiter.api.Test;

class EtcdFlagsTest {
    @Test
    void aRouterThatAdvertisesIpv6ListensOnIt() {
        var flags = new EtcdFlags();
        flags.advertise = "2001:db8::2:11311";

        InetSocketAddress peers = flags.peerAddress(InetAddress.ofLiteral("0.0.0.0"), 0);

        assertThat(peers).isEqualTo(new InetSocketAddress(InetAddress.ofLiteral("::"), 11311));
        assertThat(flags.advertisedHost(peers)).isEqualTo("2001:db8::2");
    }
}
