package dev.larder.cli.serve;

import dev.larder.cli.options.HelpGroup;
import dev.larder.cli.options.Ipv6Text;
import dev.larder.cli.options.Quantities;
import dev.larder.cli.options.Topic;
import dev.larder.cli.options.UsageException;
import dev.larder.net.StartupException;
import dev.larder.net.runtime.Clock;
import dev.larder.net.security.ClientTls;
import dev.larder.net.security.Login;
import dev.larder.router.map.Etcd;
import dev.larder.router.map.EtcdMapStore;
import dev.larder.router.map.MapStore;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.UnknownHostException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags by which several adaptive routers share one map. */
@HelpGroup(Topic.ETCD)
public final class EtcdFlags {
    private static final Pattern HOST_AND_PORT = Pattern.compile("(?:\\[(.+)]|([^:]+))(?::(\\d{1,5}))?");

    @Option(
            names = "--etcd",
            split = ",",
            paramLabel = "URL",
            description = "Share the map with other routers through this etcd.")
    List<String> urls = new ArrayList<>();

    @Option(
            names = "--etcd-prefix",
            paramLabel = "PREFIX",
            description = "Where in etcd; one for each pool (default: ${DEFAULT-VALUE}).")
    String prefix = "/larder";

    @Option(
            names = "--etcd-auth-file",
            paramLabel = "FILE",
            description = "Log in to etcd with this file's user:password.")
    @Nullable
    Path authFile;

    @Option(
            names = "--etcd-ca",
            paramLabel = "FILE",
            description = "Who signs etcd's certificates (default: the system's authorities).")
    @Nullable
    Path authorities;

    @Option(names = "--etcd-cert", paramLabel = "FILE", description = "The certificate to show to etcd.")
    @Nullable
    Path certificate;

    @Option(names = "--etcd-key", paramLabel = "FILE", description = "Its key (default: in the same file).")
    @Nullable
    Path key;

    @Option(
            names = "--advertise",
            paramLabel = "HOST[:PORT]",
            description = "Where other routers reach this one (default: the address of -l, and any free port).")
    String advertise = "";

    boolean isOn() {
        return !urls.isEmpty();
    }

    /** {@code folder} is empty, or a pool's own place under the prefix. */
    MapStore store(String folder, Clock clock) {
        List<URI> endpoints = urls.stream().map(EtcdFlags::endpoint).toList();
        boolean ownTls = authorities != null || certificate != null;
        if (ownTls
                && endpoints.stream().anyMatch(endpoint -> endpoint.getScheme().equals("http"))) {
            throw new UsageException("--etcd-ca and --etcd-cert need --etcd URLs that begin with https://");
        }
        var etcd = new Etcd(
                endpoints,
                ownTls ? ClientTls.jdkContext(authorities, certificate, key) : null,
                authFile == null ? null : Login.read(authFile).getFirst(),
                clock);
        return new EtcdMapStore(etcd, folder.isEmpty() ? prefix : prefix.replaceFirst("/$", "") + "/" + folder, clock);
    }

    private static URI endpoint(String url) {
        if (url.contains("@")) {
            throw new UsageException(
                    "--etcd: give the user and password with --etcd-auth-file, where other users cannot see them");
        }
        String bracketed = Ipv6Text.bracketInUrl(url.strip());
        if (!bracketed.matches("https?://(\\[[0-9A-Fa-f:.]+]|[A-Za-z0-9.-]+)(:\\d{1,5})?/?")) {
            throw new UsageException("--etcd: \"" + url + "\" is not a URL such as http://host:2379");
        }
        URI endpoint = URI.create(bracketed);
        if (endpoint.getPort() >= 0) {
            Quantities.within("--etcd's port", endpoint.getPort(), 1, 65535);
        }
        return endpoint;
    }

    /** Each pool takes a port, counting up from the one that is asked for. */
    InetSocketAddress peerAddress(InetAddress listening, int poolIndex) {
        String port = advertise.isEmpty() ? null : advertised().group(3);
        // A listener on 0.0.0.0 would not be reached at the IPv6 address that the other routers are told.
        boolean needsIpv6 = listening.isAnyLocalAddress()
                && !advertise.isEmpty()
                && Objects.requireNonNullElse(advertised().group(1), "").contains(":");
        return new InetSocketAddress(
                needsIpv6 ? InetAddress.ofLiteral("::") : listening,
                port == null
                        ? 0
                        : (int) Quantities.within("--advertise's port", Long.parseLong(port) + poolIndex, 1, 65535));
    }

    String advertisedHost(InetSocketAddress peerAddress) {
        if (!advertise.isEmpty()) {
            return Objects.requireNonNullElse(
                    advertised().group(1), advertised().group(2));
        }
        try {
            InetAddress bound = peerAddress.getAddress();
            return (bound.isAnyLocalAddress() ? InetAddress.getLocalHost() : bound).getHostAddress();
        } catch (UnknownHostException e) {
            throw new StartupException("cannot find this host's address; give it with --advertise", e);
        }
    }

    private Matcher advertised() {
        Matcher parts = HOST_AND_PORT.matcher(Ipv6Text.bracketOwnAddress(advertise));
        if (!parts.matches()) {
            throw new UsageException("--advertise takes HOST or HOST:PORT, not \"" + advertise + '"');
        }
        return parts;
    }
}
