package dev.larder.acceptance.operations;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Wire;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.file.Files;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.Base64;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.TrustManagerFactory;

/** A TLS connection that trusts one authority. */
final class TlsClient implements AutoCloseable {
    private final SSLSocket socket;
    private final BufferedReader in;

    /** @param own none, or one identity with a PKCS#8 EC key */
    TlsClient(int port, Identity authority, String version, Identity... own) throws IOException {
        socket = (SSLSocket) context(authority, own).getSocketFactory().createSocket(Ports.HOST, port);
        socket.setEnabledProtocols(new String[] {version});
        socket.setSoTimeout(15_000);
        in = new BufferedReader(new InputStreamReader(socket.getInputStream(), ISO_8859_1));
    }

    TlsClient(int port, Identity authority) throws IOException {
        this(port, authority, "TLSv1.3");
    }

    /** Sends one line and returns the first line of the reply. */
    String ask(String line) throws IOException {
        socket.getOutputStream().write((line + Wire.CRLF).getBytes(ISO_8859_1));
        return readLine();
    }

    String readLine() throws IOException {
        String line = in.readLine();
        if (line == null) {
            throw new IOException("closed by the server");
        }
        return line;
    }

    String serverName() throws IOException {
        return socket.getSession().getPeerPrincipal().getName();
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }

    private static SSLContext context(Identity authority, Identity... own) throws IOException {
        try {
            char[] password = "unused".toCharArray();
            KeyStore store = KeyStore.getInstance("JKS");
            store.load(null, null);
            store.setCertificateEntry("authority", certificate(authority));
            for (Identity identity : own) {
                String base64 = Files.readString(identity.key()).replaceAll("-----.*-----", "");
                var key = new PKCS8EncodedKeySpec(Base64.getMimeDecoder().decode(base64));
                Certificate[] chain = {certificate(identity)};
                store.setKeyEntry("own", KeyFactory.getInstance("EC").generatePrivate(key), password, chain);
            }
            KeyManagerFactory keys = KeyManagerFactory.getInstance("SunX509");
            keys.init(store, password);
            TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
            trust.init(store);
            SSLContext context = SSLContext.getInstance("TLS");
            context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
            return context;
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }

    private static Certificate certificate(Identity identity) throws IOException, GeneralSecurityException {
        try (InputStream pem = Files.newInputStream(identity.certificate())) {
            return CertificateFactory.getInstance("X.509").generateCertificate(pem);
        }
    }
}
