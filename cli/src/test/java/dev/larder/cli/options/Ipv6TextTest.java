package dev.larder.cli.options;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.larder.routing.NodeAddress;
import java.net.InetAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class Ipv6TextTest {
    @ParameterizedTest
    @CsvSource({
        "2001:db8::2:11311, [2001:db8::2]:11311",
        "2001:db8:0:0:0:0:0:2:80, [2001:db8:0:0:0:0:0:2]:80",
        "2001:db8::2:8000, [2001:db8::2:8000]",
        "fe80::1%eth0:80, [fe80::1%eth0]:80",
        "::, [::]",
        "[::1]:80, [::1]:80",
        "192.0.2.1:80, 192.0.2.1:80",
        "cache, cache"
    })
    void anAddressOfThisHostGetsBracketsIfItNeedsThem(String text, String bracketed) {
        assertThat(Ipv6Text.bracketOwnAddress(text)).isEqualTo(bracketed);
    }

    @Test
    void aShortNumberAfterAnAddressThatThisHostHasIsAPort() throws SocketException {
        assumeTrue(NetworkInterface.getByInetAddress(InetAddress.ofLiteral("::1")) != null, "needs IPv6");

        assertThat(Ipv6Text.bracketOwnAddress("::1:8000")).isEqualTo("[::1]:8000");
    }

    @ParameterizedTest
    @CsvSource({"http://2001:db8::2:2379/, http://[2001:db8::2]:2379/", "https://[::1]:2379, https://[::1]:2379"})
    void aUrlEndsInItsPort(String url, String bracketed) {
        assertThat(Ipv6Text.bracketInUrl(url)).isEqualTo(bracketed);
    }

    @Test
    void aNodeIsTheSameWithAndWithoutBrackets() {
        assertThat(NodeAddress.parse("2001:db8::2:6379@r")).isEqualTo(NodeAddress.parse("[2001:db8::2]:6379@r"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"::1", "2001:db8::2", "cache:1:2", "a%b:1"})
    void aNodeStillNeedsAHostAndAPort(String text) {
        assertThatIllegalArgumentException().isThrownBy(() -> NodeAddress.parse(text));
    }
}
