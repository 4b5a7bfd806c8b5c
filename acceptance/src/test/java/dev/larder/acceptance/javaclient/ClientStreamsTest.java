package dev.larder.acceptance.javaclient;

import static dev.larder.acceptance.javaclient.Samples.BIG_BYTES;
import static dev.larder.acceptance.javaclient.Samples.assertFails;
import static dev.larder.acceptance.javaclient.Samples.noise;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.larder.client.Codec;
import dev.larder.client.LarderClient;
import dev.larder.client.LarderException.Reason;
import dev.larder.client.ValueOutputStream;
import dev.larder.client.Write;
import dev.larder.client.Write.Outcome;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ClientStreamsTest extends ClientOnEveryDeployment {
    @ParameterizedTest
    @ValueSource(ints = {0, 10, 2049, BIG_BYTES})
    void closingCommitsWhatWasWrittenByteByByte(int size) throws IOException {
        strings.set("k", "old", HOUR);
        ValueOutputStream out = client.openOutput("k", Write.set(HOUR));
        for (byte next : noise(size)) {
            out.write(next);
        }
        assertThat(strings.get("k")).contains("old");

        out.close();
        out.close();

        assertThat(out.outcome()).isEqualTo(Outcome.STORED);
        assertThatThrownBy(() -> out.write(1)).isInstanceOf(IOException.class);
        try (InputStream in = client.openInput("k").orElseThrow()) {
            assertThat(in.readAllBytes()).isEqualTo(noise(size));
            assertThat(in.read()).isEqualTo(-1);
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {10, BIG_BYTES})
    void anAbandonedWriteLeavesTheOldValue(int size) throws IOException {
        strings.set("k", "old", HOUR);

        try (ValueOutputStream out = client.openOutput("k", Write.set(HOUR))) {
            out.write(noise(size));
            out.abort();
        }
        assertThat(strings.get("k")).contains("old");

        assertFails(
                Reason.CODEC,
                () -> client.stream("k", Write.set(HOUR), out -> {
                    try (out) {
                        out.write(noise(size));
                        throw new IOException("the writer's own");
                    }
                }));
        assertThat(strings.get("k")).contains("old");

        assertThatThrownBy(() -> client.cache(new Unfinishing()).set("k", noise(size), HOUR))
                .isInstanceOf(IllegalStateException.class);
        assertThat(strings.get("k")).contains("old");
    }

    @Test
    void aValuePastTheItemLimitIsStoredByLarderAndRefusedByMemcached() {
        byte[] value = noise(10 << 20);
        if (deployment == Deployment.STOCK_POOL) {
            strings.set("k", "old", HOUR);
            assertFails(Reason.TOO_LARGE, () -> bytes.set("k", value, HOUR));
            assertFails(Reason.TOO_LARGE, bytes.async().set("k", value, HOUR));
            assertThat(client.openInput("k")).isEmpty();
        } else {
            assertThat(client.stream("k", Write.set(HOUR), out -> out.write(value)))
                    .isEqualTo(Outcome.STORED);
            assertThat(Arrays.mismatch(bytes.get("k").orElseThrow(), value)).isEqualTo(-1);
        }
    }

    @Test
    void anEndlessWriterIsStoppedAtTheServersLimit() {
        byte[] piece = noise(1 << 20);

        assertFails(
                Reason.TOO_LARGE,
                () -> client.stream("k", Write.set(HOUR), out -> {
                    for (int mebibytes = 0; mebibytes < 512; mebibytes++) {
                        out.write(piece);
                    }
                    throw new AssertionError("nothing stopped the writer");
                }));
        assertThat(strings.add("k", "small", HOUR)).isTrue();
    }

    @Test
    void anOpenInputKeepsItsVersion() throws IOException {
        bytes.set("k", noise(1_000_000), HOUR);
        try (InputStream in = client.openInput("k").orElseThrow()) {
            strings.set("k", "new", HOUR);

            assertThat(in.readAllBytes()).isEqualTo(noise(1_000_000));
        }
    }

    @Test
    void inputsThatAreClosedEarlyGiveTheirConnectionsBack() throws IOException {
        byte[] value = noise(1_000_000);
        bytes.set("k", value, HOUR);
        for (int i = 0; i < 140; i++) {
            try (InputStream in = client.openInput("k").orElseThrow()) {
                assertThat(in.readNBytes(10)).isEqualTo(Arrays.copyOf(value, 10));
            }
        }
    }

    @Test
    void closingTheClientFailsAnOpenOutput() throws IOException {
        strings.set("k", "old", HOUR);
        ValueOutputStream out = client.openOutput("k", Write.set(HOUR));
        out.write(noise(BIG_BYTES));

        client.close();

        assertFails(Reason.UNAVAILABLE, () -> {
            throw catchThrowable(out::close).getCause();
        });
        try (LarderClient other = deployment.builder().build()) {
            assertThat(other.cache(Codec.string()).get("k")).contains("old");
        }
    }

    private static final class Unfinishing implements Codec<byte[]> {
        @Override
        public void encode(byte[] value, OutputStream out) throws IOException {
            out.write(value);
            throw new IllegalStateException("the codec's own");
        }

        @Override
        public byte[] decode(InputStream in) throws IOException {
            return in.readAllBytes();
        }
    }
}
