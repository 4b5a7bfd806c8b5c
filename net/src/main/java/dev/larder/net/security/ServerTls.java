package dev.larder.net.security;

import dev.larder.net.StartupException;
import io.netty.channel.Channel;
import io.netty.handler.ssl.CipherSuiteConverter;
import io.netty.handler.ssl.ClientAuth;
import io.netty.handler.ssl.OpenSsl;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.SslProvider;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.InvalidKeyException;
import java.security.KeyFactory;
import java.security.NoSuchAlgorithmException;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.SignatureException;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.interfaces.ECKey;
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
            PemFile chain = PemFile.certificates(settings.chain());
            PemFile key = PemFile.key(settings.key());
            checkKeyMatches(chain, key);
            SslContextBuilder builder = SslContextBuilder.forServer(chain.open(), key.open())
                    .sslProvider(engine(settings, PemKeys.read(key)))
                    .clientAuth(settings.clientAuth())
                    .protocols(settings.tls13Only() ? List.of("TLSv1.3") : List.of("TLSv1.3", "TLSv1.2"));
            if (settings.authorities() != null) {
                builder.trustManager(
                        PemFile.certificates(settings.authorities()).open());
            }
            if (!settings.ciphers().isEmpty()) {
                builder.ciphers(cipherSuites(settings.ciphers()));
            }
            return builder.build();
        } catch (IllegalArgumentException | IOException | GeneralSecurityException e) {
            throw new StartupException("TLS: " + e.getMessage(), e);
        }
    }

    /**
     * BoringSSL takes about half the processor time of the JDK's engine. But it lacks some suites and kinds of key, so it is not
     * used where the operator chooses suites, or where clients bring keys of their own.
     */
    private static SslProvider engine(Settings settings, PrivateKey key) {
        boolean usual = settings.ciphers().isEmpty()
                && settings.clientAuth() == ClientAuth.NONE
                && (key.getAlgorithm().equals("RSA") || key instanceof ECKey);
        return usual && OpenSsl.isAvailable() ? SslProvider.OPENSSL : SslProvider.JDK;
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
    private static void checkKeyMatches(PemFile chain, PemFile keyFile) throws IOException, GeneralSecurityException {
        try (InputStream in = chain.open()) {
            PrivateKey key = PemKeys.read(keyFile);
            if (key.getAlgorithm().equals("ECDSA")) {
                // Bouncy Castle's name for it, which the JDK's signer does not take.
                key = KeyFactory.getInstance("EC").generatePrivate(new PKCS8EncodedKeySpec(key.getEncoded()));
            }
            PublicKey published;
            try {
                published = CertificateFactory.getInstance("X.509")
                        .generateCertificate(in)
                        .getPublicKey();
            } catch (CertificateException e) {
                throw new IllegalArgumentException("the certificate in " + chain.file() + " is damaged", e);
            }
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
            throw new IllegalArgumentException(keyFile.file() + " is not the key of " + chain.file());
        }
    }

    /** Netty offers its PEM reader to subclasses only. */
    private abstract static class PemKeys extends SslContext {
        static PrivateKey read(PemFile key) {
            try {
                return toPrivateKey(key.open(), null);
            } catch (IOException | GeneralSecurityException | RuntimeException e) {
                throw new IllegalArgumentException(
                        "the key in " + key.file() + " is damaged, or of an unknown kind", e);
            }
        }
    }
}
