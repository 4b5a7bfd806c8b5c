package dev.larder.cli;

import dev.larder.net.StartupException;
import io.netty.util.NetUtil;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Opens listeners on the addresses of {@code -l}, and says which flag to change when one cannot be opened. */
final class Listeners {
    interface Binder {
        InetSocketAddress bind(InetSocketAddress address) throws IOException;
    }

    private record Host(InetAddress address, int port) {}

    private static final Pattern WITH_PORT = Pattern.compile("(\\[.+]|[^:]+):(\\d{1,5})");

    private final List<Host> hosts = new ArrayList<>();

    Listeners(List<String> addresses) {
        for (String address : addresses.isEmpty() ? List.of("127.0.0.1") : addresses) {
            Matcher parts = WITH_PORT.matcher(address.strip());
            String name = parts.matches() ? parts.group(1) : address.strip();
            int port = parts.matches()
                    ? (int) Quantities.within("-l's port", Long.parseLong(parts.group(2)), 1, 65535)
                    : 0;
            try {
                hosts.add(new Host(InetAddress.getByName(name), port));
            } catch (UnknownHostException e) {
                throw new StartupException("-l: cannot resolve \"" + name + '"', e);
            }
        }
    }

    /** The memcached listeners, for which an address's own port wins. */
    List<InetSocketAddress> openMain(int port, Binder binder) {
        return open("-p", port, hosts, binder);
    }

    List<InetSocketAddress> open(String flag, int port, Binder binder) {
        return open(
                flag,
                port,
                hosts.stream().map(host -> new Host(host.address(), 0)).toList(),
                binder);
    }

    private static List<InetSocketAddress> open(String flag, int port, List<Host> hosts, Binder binder) {
        Quantities.within(flag, port, 0, 65535);
        return hosts.stream()
                .map(host -> new InetSocketAddress(host.address(), host.port() != 0 ? host.port() : port))
                .filter(address -> address.getPort() != 0)
                .distinct()
                .map(address -> bind(flag, address, binder))
                .toList();
    }

    static InetSocketAddress bind(String flag, InetSocketAddress address, Binder binder) {
        try {
            return binder.bind(address);
        } catch (IOException e) {
            String reason = String.valueOf(e.getMessage());
            String cure =
                    reason.contains("assign") ? "choose another address with -l" : "choose another port with " + flag;
            throw new StartupException("cannot listen on " + show(address) + " (" + reason + "); " + cure, e);
        }
    }

    static String show(InetSocketAddress address) {
        return NetUtil.toSocketAddressString(NetUtil.toAddressString(address.getAddress()), address.getPort());
    }

    static String show(List<InetSocketAddress> addresses) {
        return addresses.stream().map(Listeners::show).collect(Collectors.joining(", "));
    }
}
