package dev.larder.net.security;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.net.StartupException;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * The keys or the certificates of a file, in the tidy PEM that Netty reads. The file may be in DER, or in PEM as an editor
 * has left it. One that cannot be used is refused with the command that converts it.
 */
record PemFile(Path file, String text) {
    private static final Pattern BLOCK =
            Pattern.compile("-----BEGIN ([A-Z0-9 ]+)-----(.*?)-----END \\1-----", Pattern.DOTALL);
    /** A DER sequence, and then the start of its first element, which tells the formats apart. */
    private static final Pattern DER = Pattern.compile(
            "\\x30(?:[\\x00-\\x80]|\\x81.|\\x82..|\\x83...)(\\x02\\x01..|\\x30.{1,3}?[\\x06\\xa0\\x02])",
            Pattern.DOTALL);

    private static final String KEY = "PRIVATE KEY";
    private static final String CERTIFICATE = "CERTIFICATE";

    private record Block(String label, String body) {}

    static PemFile key(Path file) {
        List<Block> keys = blocks(file, KEY);
        Block key = keys.get(0);
        if (key.label.startsWith("ENCRYPTED") || key.body.contains("ENCRYPTED")) {
            throw new StartupException("TLS: the key in " + file + " is encrypted; decrypt it with: openssl pkey -in "
                    + file + " -out plain.key");
        }
        return of(file, List.of(key));
    }

    static PemFile certificates(Path file) {
        return of(file, blocks(file, CERTIFICATE));
    }

    InputStream open() {
        return new ByteArrayInputStream(text.getBytes(ISO_8859_1));
    }

    private static PemFile of(Path file, List<Block> blocks) {
        return new PemFile(
                file,
                blocks.stream()
                        .map(block -> "-----BEGIN %s-----\n%s\n-----END %1$s-----\n"
                                .formatted(block.label, block.body.replaceAll("[^A-Za-z0-9+/=]", "")))
                        .collect(Collectors.joining()));
    }

    private static List<Block> blocks(Path file, String kind) {
        String bytes = SecretFile.read(file, "a key or a list of certificates");
        Matcher der = DER.matcher(bytes);
        List<Block> all = der.lookingAt()
                ? List.of(new Block(
                        labelOf(file, der.group(1)), Base64.getEncoder().encodeToString(bytes.getBytes(ISO_8859_1))))
                : BLOCK.matcher(bytes)
                        .results()
                        .map(block -> new Block(block.group(1), block.group(2)))
                        .toList();
        List<Block> wanted =
                all.stream().filter(block -> block.label.endsWith(kind)).toList();
        if (wanted.isEmpty()) {
            throw new StartupException("TLS: " + file + " has no " + (kind.equals(KEY) ? "private key" : "certificate")
                    + (all.isEmpty() ? " in PEM or DER" : ", but a block of the kind " + all.get(0).label));
        }
        return wanted;
    }

    private static String labelOf(Path file, String start) {
        if (start.startsWith("\2\1\3")) {
            throw new StartupException("TLS: " + file + " is in PKCS#12; convert it with: openssl pkcs12 -in " + file
                    + " -noenc -out both.pem");
        }
        if (start.startsWith("0")) {
            return start.endsWith("\6") ? "ENCRYPTED " + KEY : CERTIFICATE;
        }
        return start.endsWith("\2") ? "RSA " + KEY : start.endsWith("\4") ? "EC " + KEY : KEY;
    }
}
