package dev.larder.acceptance.cluster;

import dev.larder.acceptance.fixture.DebianPackage;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.CertificateFactory;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;

/** A certificate for the loopback address that is its own authority. */
record SelfSigned(Path certificate, Path key) {
    static SelfSigned create(Path folder) {
        var made = new SelfSigned(folder.resolve("certificate.pem"), folder.resolve("key.pem"));
        List<String> command = new ArrayList<>(List.of(DebianPackage.OPENSSL.require(), "req", "-x509", "-nodes"));
        Collections.addAll(command, "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256");
        Collections.addAll(command, "-subj", "/CN=loopback", "-addext", "subjectAltName=IP:" + Ports.HOST);
        Collections.addAll(command, "-out", made.certificate.toString(), "-keyout", made.key.toString());
        Program.run(command);
        return made;
    }

    SSLContext trust() throws IOException, GeneralSecurityException {
        KeyStore store = KeyStore.getInstance(KeyStore.getDefaultType());
        store.load(null, null);
        try (InputStream in = Files.newInputStream(certificate)) {
            store.setCertificateEntry(
                    "only", CertificateFactory.getInstance("X.509").generateCertificate(in));
        }
        TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
        trust.init(store);
        SSLContext context = SSLContext.getInstance("TLS");
        context.init(null, trust.getTrustManagers(), null);
        return context;
    }
}
