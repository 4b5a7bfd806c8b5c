package dev.larder.net.security;

import dev.larder.net.StartupException;
import io.netty.channel.Channel;
import io.netty.handler.ssl.CipherSuiteConverter;
import io.netty.handler.ssl.ClientAuth;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslHandler;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.InvalidKeyException;
import java.security.KeyFactory;
import java.security.NoSuchAlgorithmException;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.SignatureException;
import java.security.cert.CertificateFactory;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.List;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A server's certificate and its demands of clients. New connections use whatever was loaded last. */
public final class ServerTls {
    /**
     * The PEM files, and what is accepted.
     *
     * @param authorities the CAs that sign clients' certificates
     * @param ciphers OpenSSL's or Java's names; empty for the JDK's choice
     */
    public record Settings(
            Path chain,
            Path key,
            @Nullable Path authorities,
            ClientAuth clientAuth,
            boolean tls13Only,
            List<String> ciphers) {}

    private static final Logger LOG = LoggerFactory.getLogger(ServerTls.class);

    private final Settings settings;
    private volatile SslContext context;

    public ServerTls(Settings settings) {
        this.settings = settings;
        context = load(settings);
    }

    public Settings settings() {
        return settings;
    }

    /** If the files are bad this throws a {@link StartupException}, and the old certificate stays in use. */
    public void reload() {
        context = load(settings);
        LOG.info("reloaded the certificate in {}", settings.chain());
    }

    public SslHandler newHandler(Channel channel) {
        return context.newHandler(channel.alloc());
    }

    private static SslContext load(Settings settings) {
        try {
            SslContextBuilder builder = SslContextBuilder.forServer(
                            readable(settings.chain()), readable(settings.key()))
                    .clientAuth(settings.clientAuth())
                    .protocols(settings.tls13Only() ? List.of("TLSv1.3") : List.of("TLSv1.3", "TLSv1.2"));
            if (settings.authorities() != null) {
                builder.trustManager(readable(settings.authorities()));
            }
            if (!settings.ciphers().isEmpty()) {
                builder.ciphers(cipherSuites(settings.ciphers()));
            }
            SslContext loaded = builder.build();
            checkKeyMatches(settings);
            return loaded;
        } catch (IllegalArgumentException | IOException | GeneralSecurityException e) {
            throw new StartupException("TLS: " + e.getMessage(), e);
        }
    }

    static File readable(Path file) {
        try (InputStream in = Files.newInputStream(file)) {
            in.readNBytes(1);
            return file.toFile();
        } catch (IOException e) {
            throw StartupException.cannot("read", file, e);
        }
    }

    /** As with OpenSSL, the list limits TLS 1.2 and leaves the suites of TLS 1.3 alone. */
    private static List<String> cipherSuites(List<String> names) throws NoSuchAlgorithmException {
        List<String> supported =
                List.of(SSLContext.getDefault().getSupportedSSLParameters().getCipherSuites());
        var chosen = new ArrayList<>(
                supported.stream().filter(suite -> !suite.contains("_WITH_")).toList());
        for (String name : names) {
            chosen.add(supported.stream()
                    .filter(suite -> suite.equals(name) || name.equals(CipherSuiteConverter.toOpenSsl(suite, false)))
                    .findFirst()
                    .orElseThrow(() -> new IllegalArgumentException("ssl_ciphers has \"" + name
                            + "\"; list whole suites, such as ECDHE-RSA-AES128-GCM-SHA256")));
        }
        return chosen.stream().distinct().toList();
    }

    /** Half-way through a rotation the two files may not belong together, and every handshake would then fail. */
    private static void checkKeyMatches(Settings settings) throws IOException, GeneralSecurityException {
        try (InputStream in = Files.newInputStream(settings.chain())) {
            PrivateKey key = PemKeys.read(settings.key().toFile());
            if (key.getAlgorithm().equals("ECDSA")) {
                // Bouncy Castle's name for it, which the JDK's signer does not take.
                key = KeyFactory.getInstance("EC").generatePrivate(new PKCS8EncodedKeySpec(key.getEncoded()));
            }
            PublicKey published = CertificateFactory.getInstance("X.509")
                    .generateCertificate(in)
                    .getPublicKey();
            String algorithm = switch (key.getAlgorithm()) {
                case "EC" -> "SHA256withECDSA";
                case "RSA", "DSA" -> "SHA256with" + key.getAlgorithm();
                default -> key.getAlgorithm();
            };
            Signature signature = Signature.getInstance(algorithm);
            signature.initSign(key);
            byte[] signed = signature.sign();
            try {
                signature.initVerify(published);
                if (signature.verify(signed)) {
                    return;
                }
            } catch (InvalidKeyException | SignatureException otherKind) {
                LOG.debug("the key does not fit the certificate", otherKind);
            }
            throw new IllegalArgumentException(settings.key() + " is not the key of " + settings.chain());
        }
    }

    /** Netty offers its PEM reader to subclasses only. */
    private abstract static class PemKeys extends SslContext {
        static PrivateKey read(File file) throws IOException, GeneralSecurityException {
            return toPrivateKey(file, null);
        }
    }
}
