package dev.larder.router.control;

import static java.util.Objects.requireNonNull;

import dev.larder.net.StartupException;
import dev.larder.net.security.Access;
import dev.larder.net.security.ClientTls;
import dev.larder.net.security.Login;
import dev.larder.net.security.Users;
import dev.larder.net.server.Front;
import dev.larder.net.server.FrontSettings;
import dev.larder.net.server.Platform;
import dev.larder.router.map.Peer;
import dev.larder.routing.link.Messenger;
import dev.larder.routing.migration.Mover;
import io.netty.util.NetUtil;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A router's second front, on one thread: the mover, the reports for other routers, and the control loop. */
final class PeerListener implements AutoCloseable {
    private static final int MAX_CONNECTIONS = 65_536;

    final PeerBackend backend;
    final Peer self;
    /** Routers speak TLS to each other when they have both a certificate to show and the means to check one. */
    final @Nullable ClientTls tls;

    private final Front front;

    PeerListener(
            AdaptiveSettings settings,
            FrontSettings clients,
            Platform platform,
            Function<String, CompletableFuture<Map<String, String>>> reports) {
        Login login = platform.newLogin(Peer.USER);
        tls = settings.store().isShared() && clients.access().tls() != null
                ? settings.links().tls()
                : null;
        var access = new Access(
                Users.only(login), tls == null ? null : clients.access().tls(), true, true, false, null);

        var own = new FrontSettings(
                1,
                MAX_CONNECTIONS,
                clients.backlog(),
                FrontSettings.DEFAULT_REQUESTS_PER_TURN,
                0,
                clients.streamTimeoutMillis(),
                clients.limits(),
                access,
                clients.transport(),
                false,
                clients.diagnostics(),
                clients.clock());
        var made = new AtomicReference<PeerBackend>();
        front = platform.newFront("peer", own, (_, loop, _) -> {
            made.set(new PeerBackend(new Mover(loop, settings.links()), new Messenger(loop), reports));
            return requireNonNull(made.get());
        });
        backend = requireNonNull(made.get());
        try {
            int port = platform.listen(front, settings.peerAddress());
            self = new Peer(
                    backend.mover().loop.uniqueName(),
                    NetUtil.toSocketAddressString(settings.advertisedHost(), port),
                    login.password());
        } catch (IOException e) {
            front.close();
            throw new StartupException(
                    "cannot listen for other routers on " + settings.peerAddress() + " (" + e.getMessage()
                            + "); see --advertise",
                    e);
        }
    }

    @Override
    public void close() {
        front.close();
    }
}
