import java.security.KeyStore;
import java.security.cert.CertificateFactory;

/** {@code java TrustStore.java STORE CERTIFICATE...} writes a trust store that holds just those certificates. */
void main(String[] arguments) throws Exception {
    KeyStore store = KeyStore.getInstance("JKS");
    store.load(null, null);
    for (int i = 1; i < arguments.length; i++) {
        try (InputStream in = Files.newInputStream(Path.of(arguments[i]))) {
            store.setCertificateEntry(
                    "authority" + i, CertificateFactory.getInstance("X.509").generateCertificate(in));
        }
    }
    try (OutputStream out = Files.newOutputStream(Path.of(arguments[0]))) {
        store.store(out, "changeit".toCharArray());
    }
}
