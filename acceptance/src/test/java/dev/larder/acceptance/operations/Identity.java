package dev.larder.acceptance.operations;

import dev.larder.acceptance.fixture.DebianPackage;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.stream.Stream;

/** A certificate and its key, as PEM files that openssl made. */
public record Identity(Path certificate, Path key) {
    enum KeyForm {
        EC_PKCS8("genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256 -out %s"),
        EC_TRADITIONAL("ecparam -genkey -name prime256v1 -out %s"),
        RSA_PKCS8("genrsa -out %s 2048"),
        RSA_TRADITIONAL("genrsa -traditional -out %s 2048");

        private final String command;

        KeyForm(String command) {
            this.command = command;
        }
    }

    public static Identity authority(String name) {
        return create(name, KeyForm.EC_PKCS8);
    }

    /** Issues a certificate for the loopback address. */
    public Identity issue(String name) {
        return issue(name, KeyForm.EC_PKCS8, "IP:" + Ports.HOST);
    }

    Identity issue(String name, KeyForm form, String alternativeName) {
        return create(
                name,
                form,
                "-CA",
                certificate.toString(),
                "-CAkey",
                key.toString(),
                "-addext",
                "basicConstraints=CA:FALSE",
                "-addext",
                "subjectAltName=" + alternativeName);
    }

    /** The flags that make Larder or memcached serve with this identity. */
    public String[] serverFlags(String... moreOptions) {
        String options = String.join(",", Service.with(moreOptions, "ssl_chain_cert=" + certificate, "ssl_key=" + key));
        return new String[] {"-Z", "-o", options};
    }

    void overwriteWith(Identity other) throws IOException {
        Files.copy(other.certificate, certificate, StandardCopyOption.REPLACE_EXISTING);
        Files.copy(other.key, key, StandardCopyOption.REPLACE_EXISTING);
    }

    private static Identity create(String name, KeyForm form, String... requestFlags) {
        Path directory = Program.newDirectory("identity");
        var identity = new Identity(directory.resolve("certificate.pem"), directory.resolve("key.pem"));
        String key = identity.key.toString();
        openssl(Stream.of(form.command.split(" ", -1)).map(word -> word.replace("%s", key)));
        openssl(Stream.concat(
                Stream.of("req", "-x509", "-subj", "/CN=" + name, "-key", key, "-out", identity.certificate.toString()),
                Stream.of(requestFlags)));
        return identity;
    }

    private static void openssl(Stream<String> arguments) {
        Program.run(Stream.concat(Stream.of(DebianPackage.OPENSSL.require()), arguments)
                .toList());
    }
}
