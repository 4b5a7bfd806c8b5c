package dev.larder.routing;

import io.netty.util.NetUtil;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Where a node is. Placement hashes its name, so a named node keeps its keys when its address changes.
 *
 * @param rack empty if none is given
 */
public record NodeAddress(String name, String host, int port, String rack) {
    private static final Pattern FORM = Pattern.compile(
            "(?:([^=@\\s,/]+)=)?(?:\\[([0-9A-Fa-f:.%\\w]+)]|([\\w.:%-]+)):(\\d{1,5})(?:@([^=@\\s,/]+))?");

    /** Reads {@code [name=]host:port[@rack]}. The port is required, so an IPv6 address needs no brackets. */
    public static NodeAddress parse(String text) {
        Matcher parts = FORM.matcher(text.strip());
        int port = parts.matches() && isHost(parts.group(3)) ? Integer.parseInt(parts.group(4)) : 0;
        if (port < 1 || port > 65535) {
            throw new IllegalArgumentException(
                    '"' + text + "\" is not a node; write [name=]host:port[@rack], with a port from 1 to 65535");
        }
        String host = Objects.requireNonNullElse(parts.group(2), parts.group(3));
        return new NodeAddress(
                Objects.requireNonNullElse(parts.group(1), address(host, port)),
                host,
                port,
                Objects.requireNonNullElse(parts.group(5), ""));
    }

    private static boolean isHost(@Nullable String unbracketed) {
        return unbracketed == null || unbracketed.matches("[^:%]+") || NetUtil.isValidIpV6Address(unbracketed);
    }

    /** Refuses a pool that is empty, or lists a name or an address twice. */
    public static void checkPool(List<NodeAddress> nodes) {
        if (nodes.isEmpty()) {
            throw new IllegalArgumentException("at least one node is needed");
        }
        var names = new HashSet<String>();
        var addresses = new HashSet<String>();
        for (NodeAddress node : nodes) {
            if (!addresses.add(node.address())) {
                throw new IllegalArgumentException(node.address() + " is listed twice");
            }
            if (!names.add(node.name())) {
                throw new IllegalArgumentException("two nodes are named " + node.name());
            }
        }
    }

    public String address() {
        return address(host, port);
    }

    private static String address(String host, int port) {
        return (host.contains(":") ? "[" + host + "]" : host) + ":" + port;
    }
}
