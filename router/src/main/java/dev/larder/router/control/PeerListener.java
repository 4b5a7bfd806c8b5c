package dev.larder.router.control;

import static java.util.Objects.requireNonNull;

import dev.larder.net.Access;
import dev.larder.net.ClientTls;
import dev.larder.net.Front;
import dev.larder.net.FrontSettings;
import dev.larder.net.Login;
import dev.larder.net.Protocols;
import dev.larder.net.StartupException;
import dev.larder.net.Users;
import dev.larder.router.map.Peer;
import dev.larder.routing.AdaptiveBackend;
import dev.larder.routing.Messenger;
import io.netty.util.NetUtil;
import java.io.IOException;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A router's second front, on one thread: the mover, the reports for other routers, and the control connections. */
final class PeerListener implements AutoCloseable {
    private static final int MAX_CONNECTIONS = 65_536;

    final PeerBackend backend;
    final Peer self;
    /** Routers speak TLS to each other when they have both a certificate to show and the means to check one. */
    final @Nullable ClientTls tls;

    private final Front front;

    PeerListener(AdaptiveSettings settings, FrontSettings clients, Function<String, Map<String, String>> reports) {
        Login login = Login.withRandomPassword(Peer.USER);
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
                clients.clock());
        var made = new AtomicReference<PeerBackend>();
        front = new Front("peer", own, (_, loop, _) -> {
            made.set(new PeerBackend(
                    AdaptiveBackend.forMover(loop, settings.links()), new Messenger(loop), loop, reports));
            return requireNonNull(made.get());
        });
        backend = requireNonNull(made.get());
        try {
            int port = front.listen(settings.peerAddress(), Protocols.ASCII).getPort();
            self = new Peer(
                    UUID.randomUUID().toString(),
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
