package dev.larder.acceptance.operations;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.DebianPackage;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Keys and logins, as other programs and editors save them. A key that is read is also checked against its certificate. */
class KeyFilesTest {
    private static Identity identity;

    @TempDir
    private Path folder;

    @BeforeAll
    static void makeKey() {
        identity = Identity.authority("node");
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', textBlock = """
            openssl pkcs8 -topk8 -nocrypt -in $0 -outform DER        ; The settings are valid
            openssl ec -in $0 -outform DER 2>/dev/null               ; The settings are valid
            sed 's/$/  \\r/' $0 | iconv -t UTF-16                    ; The settings are valid
            openssl pkey -in $0 -aes256 -passout pass:secret         ; is encrypted
            openssl pkcs12 -export -inkey $0 -in $1 -passout pass:   ; openssl pkcs12 -in
            cat $1                                                   ; has no private key
            head -c 3000000 /dev/zero                                ; 1 MiB at most
            """)
    void aKeyIsReadOrRefusedWithTheCause(String conversion, String outcome) {
        DebianPackage.OPENSSL.require();
        Path key = folder.resolve("key");
        Program.run(
                List.of("bash", "-c", conversion + " >$2", "" + identity.key(), "" + identity.certificate(), "" + key));

        assertThat(check(new Identity(identity.certificate(), key).serverFlags()))
                .hasLineCount(1)
                .contains(outcome);
    }

    @Test
    void whatLooksLikeACommentAfterAPasswordGetsAWarningThatDoesNotShowIt() throws IOException {
        Path users = Files.writeString(folder.resolve("users"), "alice:secret # web team\n");

        assertThat(check("-Y", users.toString())).contains(users + ":1: the #").doesNotContain("secret");
    }

    private static String check(String... flags) {
        try (var node = new Program(Program.larder("server", Ports.free(), Service.with(flags, "--check")))) {
            node.awaitExit();
            return node.output();
        }
    }
}
