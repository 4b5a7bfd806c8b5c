package dev.larder.cli.serve;

import dev.larder.cli.options.Ipv6Text;
import dev.larder.cli.options.Quantities;
import dev.larder.cli.options.UsageException;
import dev.larder.net.StartupException;
import dev.larder.net.http.HttpEndpoint;
import dev.larder.net.security.ServerTls;
import dev.larder.net.server.Front;
import dev.larder.net.server.Protocols;
import io.netty.util.NetUtil;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Opens listeners on the addresses of {@code -l}, and says which flag to change when one cannot be opened. */
final class Listeners {
    interface Binder {
        InetSocketAddress bind(InetSocketAddress address) throws IOException;
    }

    /** {@code port} is 0 unless the address has one of its own. */
    private record Host(InetAddress address, int port, boolean plain) {}

    private static final Pattern WITH_PORT = Pattern.compile("(\\[.+]|[^:]+):(\\d{1,5})");
    private static final String PLAIN_PREFIX = "notls:";

    private final FrontFlags flags;
    private final List<Host> hosts;

    Listeners(FrontFlags flags) {
        this.flags = flags;
        hosts = (flags.addresses.isEmpty() ? List.of("127.0.0.1") : flags.addresses)
                .stream().map(Listeners::host).toList();
    }

    private static Host host(String text) {
        boolean plain = text.strip().startsWith(PLAIN_PREFIX);
        String address = Ipv6Text.bracketOwnAddress(text.strip().substring(plain ? PLAIN_PREFIX.length() : 0));
        Matcher parts = WITH_PORT.matcher(address);
        String name = parts.matches() ? parts.group(1) : address;
        long port = parts.matches() ? Quantities.within("-l's port", Long.parseLong(parts.group(2)), 1, 65535) : 0;
        try {
            return new Host(InetAddress.getByName(name), (int) port, plain);
        } catch (UnknownHostException e) {
            throw new StartupException("-l: cannot resolve \"" + name + '"', e);
        }
    }

    InetAddress firstHost() {
        return hosts.getFirst().address();
    }

    /** Opens the listeners for memcached's protocols, and says where they are. */
    String openMemcached(Front front, Lifetime lifetime) {
        if (flags.socket != null) {
            openSocket(flags.socket, front, lifetime);
            return flags.socket.toString();
        }
        open("-U", flags.udpPort, address -> front.listenUdp(address, flags.protocols));
        Quantities.within("-p", flags.port, 0, 65535);
        var opened = new ArrayList<String>();
        for (Host host : new LinkedHashSet<>(hosts)) {
            var address = new InetSocketAddress(host.address(), host.port() != 0 ? host.port() : flags.port);
            ServerTls tls = host.plain() ? null : front.settings().access().tls();
            if (address.getPort() != 0) {
                opened.add(show(bind("-p", address, asked -> front.listen(asked, flags.protocols, tls))));
            }
        }
        return opened.isEmpty() ? "off" : String.join(", ", opened);
    }

    private void openSocket(Path socket, Front front, Lifetime lifetime) {
        if (!flags.socketMode.matches("0*[0-7]{1,3}")) {
            throw new UsageException("-a takes permissions in octal, such as 0660, not \"" + flags.socketMode + '"');
        }
        try {
            // A socket that a crash left behind is in the way; anything else is somebody's file.
            if (Files.exists(socket)
                    && !Files.readAttributes(socket, BasicFileAttributes.class).isOther()) {
                throw new IOException("it exists and is not a socket");
            }
            Files.deleteIfExists(socket);
            front.listen(socket, flags.protocols);
            lifetime.own(() -> Files.deleteIfExists(socket));
            Files.setAttribute(socket, "unix:mode", Integer.parseInt(flags.socketMode, 8));
        } catch (IOException e) {
            throw StartupException.cannot("listen on the socket (-s)", socket, e);
        }
    }

    List<InetSocketAddress> openResp(int port, Front front) {
        return open("--resp-port", port, address -> front.listen(address, Protocols.RESP));
    }

    List<InetSocketAddress> openHttp(int port, HttpEndpoint.Routes routes, Front front, Lifetime lifetime) {
        if (port == 0) {
            return List.of();
        }
        return open(
                "--http-port",
                port,
                lifetime.own(new HttpEndpoint(routes, front.settings().access()))::listen);
    }

    List<InetSocketAddress> open(String flag, int port, Binder binder) {
        Quantities.within(flag, port, 0, 65535);
        return hosts.stream()
                .filter(_ -> port != 0)
                .map(host -> new InetSocketAddress(host.address(), port))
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
}
