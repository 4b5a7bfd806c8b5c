package dev.larder.acceptance.javaclient;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.larder.client.LarderException;
import dev.larder.client.LarderException.Reason;
import java.util.Random;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;

/** Values and checks that the client's tests share. */
final class Samples {
    /** Too big for the connection of small requests, and small enough for stock memcached. */
    static final int BIG_BYTES = 300_000;

    private Samples() {}

    static byte[] noise(int length) {
        byte[] bytes = new byte[length];
        new Random(length).nextBytes(bytes);
        return bytes;
    }

    static void assertFails(Reason reason, ThrowingCallable call) {
        assertThatThrownBy(call)
                .isInstanceOfSatisfying(
                        LarderException.class,
                        failure ->
                                assertThat(failure.reason()).as("%s", failure).isEqualTo(reason));
    }

    static void assertFails(Reason reason, Future<?> future) {
        assertFails(reason, () -> {
            try {
                future.get(20, TimeUnit.SECONDS);
            } catch (ExecutionException e) {
                throw e.getCause();
            }
        });
    }
}
