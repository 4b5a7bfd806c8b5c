package dev.larder.cli.cluster;

import dev.larder.cli.options.HelpGroup;
import dev.larder.cli.options.Ipv6Text;
import dev.larder.cli.options.Topic;
import dev.larder.cli.options.UsageException;
import dev.larder.net.StartupException;
import dev.larder.net.security.Login;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.http.HttpClient;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;

/** The flags that say how to get into a router's admin API. They may stand before or after the action. */
@HelpGroup(Topic.SECURITY)
public final class AdminFlags {
    @Option(
            names = "--admin-token-file",
            paramLabel = "FILE",
            scope = ScopeType.INHERIT,
            description = "The token that the router asks for changes.")
    @Nullable
    Path tokenFile;

    @Option(
            names = "--auth-file",
            paramLabel = "FILE",
            scope = ScopeType.INHERIT,
            description = "Log in with this file's first user:password line.")
    @Nullable
    Path authFile;

    @Option(
            names = "--ca",
            paramLabel = "FILE",
            scope = ScopeType.INHERIT,
            description = "Who signs the router's certificate (default: the system's authorities).")
    @Nullable
    Path authorities;

    /** Messages name {@code flag} as where the address came from. */
    public AdminClient connect(String flag, String router) {
        String url = url(flag, router);
        Login login = authFile == null ? null : Login.read(authFile).getFirst();
        String token = tokenFile == null ? null : Login.readToken(tokenFile);
        HttpClient.Builder http = HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1);
        if (authorities != null) {
            if (!url.startsWith("https:")) {
                throw new UsageException("--ca needs a " + flag + " that begins with https://");
            }
            http.sslContext(trusting(authorities));
        }
        return new AdminClient(http.build(), url, flag, login, token);
    }

    private String url(String flag, String router) {
        String url = Ipv6Text.bracketInUrl(
                router.contains("://") ? router : (authorities == null ? "http://" : "https://") + router);
        String mistake = flag + " takes a URL such as http://10.0.0.5:8211, with no user or query";
        try {
            var parts = new URI(url);
            if (!url.matches("https?://[^@?#]+") || parts.getHost() == null || parts.getPort() > 65535) {
                throw new UsageException(mistake);
            }
        } catch (URISyntaxException e) {
            throw new UsageException(mistake, e);
        }
        return url.replaceFirst("(/api/v1/cluster)?/*$", "");
    }

    private static SSLContext trusting(Path file) {
        try (InputStream in = Files.newInputStream(file)) {
            KeyStore store = KeyStore.getInstance(KeyStore.getDefaultType());
            store.load(null, null);
            for (Certificate certificate :
                    CertificateFactory.getInstance("X.509").generateCertificates(in)) {
                store.setCertificateEntry("authority" + store.size(), certificate);
            }
            TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
            trust.init(store);
            SSLContext context = SSLContext.getInstance("TLS");
            context.init(null, trust.getTrustManagers(), null);
            return context;
        } catch (IOException e) {
            throw StartupException.cannot("read", file, e);
        } catch (GeneralSecurityException e) {
            throw new StartupException(file + ": expected certificates in PEM form", e);
        }
    }
}
