package dev.larder.cli;

import dev.larder.net.ClientTls;
import dev.larder.net.FrontSettings;
import dev.larder.net.Login;
import dev.larder.router.Router;
import dev.larder.routing.NodeAddress;
import dev.larder.routing.Pool;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "router",
        description = "Runs a proxy for Larder or memcached nodes, in place of twemproxy or mcrouter.")
final class RouterCommand extends ServingCommand {
    @Option(
            names = "--nodes",
            required = true,
            split = ",",
            paramLabel = "NODE",
            description = "The nodes, each as [name=]host:port[@rack].")
    List<NodeAddress> nodes = new ArrayList<>();

    @Mixin
    final RoutingFlags routing = new RoutingFlags();

    @Option(
            names = "--node-auth-file",
            paramLabel = "FILE",
            description = "Log in to nodes with this file's first user:password line.")
    @Nullable
    Path nodeAuthFile;

    @Option(names = "--node-tls", description = "Speak TLS to nodes, and check their certificates and host names.")
    boolean nodeTls;

    @Option(
            names = "--node-ca",
            paramLabel = "FILE",
            description = "Who signs the nodes' certificates (default: the system's authorities).")
    @Nullable
    Path nodeAuthorities;

    @Option(names = "--node-cert", paramLabel = "FILE", description = "The certificate to show to nodes.")
    @Nullable
    Path nodeCertificate;

    @Option(names = "--node-key", paramLabel = "FILE", description = "Its key (default: in the same file).")
    @Nullable
    Path nodeKey;

    @Option(
            names = "--node-tls-name",
            paramLabel = "NAME",
            description = "The name in the nodes' certificates (default: each one's host).")
    @Nullable
    String nodeTlsName;

    @Override
    Supplier<Service> prepare(Lifetime lifetime) {
        FrontSettings settings = front.settings(lifetime, List.of());
        Pool pool = routing.pool(
                nodes,
                tls(lifetime),
                nodeAuthFile == null ? null : Login.read(nodeAuthFile).getFirst());
        return () -> {
            Router router = lifetime.own(new Router(pool, settings));
            router.awaitFirstContact();
            return new Service(router.front(), router.routes());
        };
    }

    /** Any of the TLS flags turns it on: nobody who names a certificate wants plain text. */
    private @Nullable ClientTls tls(Lifetime lifetime) {
        if (!nodeTls
                && Stream.of(nodeAuthorities, nodeCertificate, nodeKey, nodeTlsName)
                        .allMatch(Objects::isNull)) {
            return null;
        }
        ClientTls tls = ClientTls.fromFiles(nodeAuthorities, nodeCertificate, nodeKey, nodeTlsName);
        lifetime.onReload(tls::reload);
        return tls;
    }
}
