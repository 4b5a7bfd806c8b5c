package dev.larder.net.security;

import dev.larder.net.StartupException;
import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.handler.ssl.JdkSslContext;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.SslProvider;
import java.nio.file.Path;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLParameters;
import org.jspecify.annotations.Nullable;

/** How to reach servers over TLS. Their certificates and host names are always checked. */
public final class ClientTls {
    private interface Engines {
        SSLEngine create(ByteBufAllocator buffers, String host, int port);
    }

    /**
     * The JDK resumes a session only with a known port. A memcached that asks for client certificates ends a resumed
     * handshake with a fatal alert, and connections to nodes last, so little is lost.
     */
    private static final int NO_RESUMPTION = -1;

    private final Supplier<Engines> source;
    /** The name in the servers' certificates, if it is not the host that is dialled. */
    private final @Nullable String expectedName;

    private volatile Engines engines;

    private ClientTls(Supplier<Engines> source, @Nullable String expectedName) {
        this.source = source;
        this.expectedName = expectedName;
        engines = source.get();
    }

    public static ClientTls of(SSLContext context, @Nullable String expectedName) {
        return new ClientTls(() -> (buffers, host, port) -> context.createSSLEngine(host, port), expectedName);
    }

    /** Without {@code authorities} the system's are trusted. A key may be in its certificate's file. */
    public static ClientTls fromFiles(
            @Nullable Path authorities, @Nullable Path certificate, @Nullable Path key, @Nullable String expectedName) {
        return new ClientTls(() -> load(authorities, certificate, key)::newEngine, expectedName);
    }

    /** The same, for the JDK's own clients. */
    public static SSLContext jdkContext(@Nullable Path authorities, @Nullable Path certificate, @Nullable Path key) {
        return ((JdkSslContext) load(authorities, certificate, key)).context();
    }

    private static SslContext load(@Nullable Path authorities, @Nullable Path certificate, @Nullable Path key) {
        try {
            SslContextBuilder builder = SslContextBuilder.forClient().sslProvider(SslProvider.JDK);
            if (authorities != null) {
                builder.trustManager(PemFile.certificates(authorities).open());
            }
            if (certificate != null) {
                builder.keyManager(
                        PemFile.certificates(certificate).open(),
                        PemFile.key(key == null ? certificate : key).open());
            }
            return builder.build();
        } catch (IllegalArgumentException | SSLException e) {
            throw new StartupException("TLS: " + e.getMessage(), e);
        }
    }

    public void reload() {
        engines = source.get();
    }

    public SslHandler newHandler(Channel channel, String host) {
        SSLEngine engine = engines.create(channel.alloc(), expectedName == null ? host : expectedName, NO_RESUMPTION);
        engine.setUseClientMode(true);
        SSLParameters parameters = engine.getSSLParameters();
        parameters.setEndpointIdentificationAlgorithm("HTTPS");
        engine.setSSLParameters(parameters);
        return new SslHandler(engine);
    }

    /** Null if each server's certificate must bear its host. */
    public @Nullable String expectedName() {
        return expectedName;
    }
}
