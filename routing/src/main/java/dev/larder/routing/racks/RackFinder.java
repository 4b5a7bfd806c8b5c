package dev.larder.routing.racks;

import dev.larder.routing.NodeAddress;
import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Finds the rack that this process is in. */
public final class RackFinder {
    public static final String VARIABLE = "LARDER_RACK";

    private record Rule(byte[] network, int bits, String rack) {
        static Rule parse(String text) {
            Matcher parts =
                    Pattern.compile("([^/=\\s]+)/(\\d{1,3})\\s*=\\s*(\\S+)").matcher(text.strip());
            byte[] network = parts.matches() ? NetUtil.createByteArrayFromIpAddressString(parts.group(1)) : null;
            if (network == null || Integer.parseInt(parts.group(2)) > network.length * 8) {
                throw new IllegalArgumentException('"' + text + "\" is not a rack rule such as 10.1.0.0/16=a");
            }
            return new Rule(network, Integer.parseInt(parts.group(2)), parts.group(3));
        }

        boolean covers(byte[] address) {
            return address.length == network.length
                    && IntStream.range(0, bits)
                            .allMatch(bit -> ((address[bit / 8] ^ network[bit / 8]) & (0x80 >> (bit % 8))) == 0);
        }
    }

    private final List<Rule> rules;

    /** Each rule is {@code CIDR=rack}; the longest prefix that matches wins. */
    public RackFinder(List<String> rules) {
        this.rules = rules.stream()
                .map(Rule::parse)
                .sorted(Comparator.comparingInt(Rule::bits).reversed())
                .toList();
    }

    /** The given rack, else the environment's, else that of this host's addresses, else nothing. */
    public String own(String given) {
        String named = given.isBlank() ? Objects.requireNonNullElse(System.getenv(VARIABLE), "") : given;
        if (!named.isBlank() || rules.isEmpty()) {
            return named.strip();
        }
        try {
            return of(NetworkInterface.networkInterfaces()
                    .flatMap(NetworkInterface::inetAddresses)
                    .map(InetAddress::getAddress)
                    .toList());
        } catch (SocketException e) {
            throw new IllegalArgumentException("cannot list this host's addresses: " + e.getMessage(), e);
        }
    }

    /** Gives a node that has no rack, and an IP address for its host, the rack of that address. */
    public NodeAddress place(NodeAddress node) {
        byte[] address = NetUtil.createByteArrayFromIpAddressString(node.host());
        return address == null || !node.rack().isEmpty()
                ? node
                : new NodeAddress(node.name(), node.host(), node.port(), of(List.of(address)));
    }

    private String of(List<byte[]> addresses) {
        return rules.stream()
                .filter(rule -> addresses.stream().anyMatch(rule::covers))
                .map(Rule::rack)
                .findFirst()
                .orElse("");
    }
}
