package dev.larder.net;

import io.netty.channel.Channel;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslHandler;
import java.nio.file.Path;
import java.util.function.Supplier;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/** How to reach servers over TLS. Their certificates and host names are always checked. */
public final class ClientTls {
    private final Supplier<SslContextBuilder> builders;
    private final @Nullable String expectedName;
    private volatile SslContext context;

    /** {@code expectedName} is the name in the servers' certificates, if it is not the host that is dialled. */
    public ClientTls(Supplier<SslContextBuilder> builders, @Nullable String expectedName) {
        this.builders = builders;
        this.expectedName = expectedName;
        context = load();
    }

    /** Without {@code authorities} the system's are trusted. A key may be in its certificate's file. */
    public static ClientTls fromFiles(
            @Nullable Path authorities, @Nullable Path certificate, @Nullable Path key, @Nullable String expectedName) {
        Supplier<SslContextBuilder> builders = () -> {
            SslContextBuilder builder = SslContextBuilder.forClient();
            if (authorities != null) {
                builder.trustManager(ServerTls.readable(authorities));
            }
            if (certificate != null) {
                builder.keyManager(
                        ServerTls.readable(certificate), ServerTls.readable(key == null ? certificate : key));
            }
            return builder;
        };
        return new ClientTls(builders, expectedName);
    }

    public void reload() {
        context = load();
    }

    private SslContext load() {
        try {
            return builders.get().endpointIdentificationAlgorithm("HTTPS").build();
        } catch (IllegalArgumentException | SSLException e) {
            throw new StartupException("TLS: " + e.getMessage(), e);
        }
    }

    public SslHandler newHandler(Channel channel, String host, int port) {
        return context.newHandler(channel.alloc(), expectedName == null ? host : expectedName, port);
    }
}
