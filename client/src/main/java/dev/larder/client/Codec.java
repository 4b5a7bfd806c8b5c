package dev.larder.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.function.Function;

/**
 * Turns values into bytes and back. It is given streams, so that a big value is sent while it is written and parsed
 * while it arrives. Nothing in the client uses Java serialisation unless a codec does.
 */
public interface Codec<V> {
    /** An exception abandons the write, and the item stays as it was. */
    void encode(V value, OutputStream out) throws IOException;

    V decode(InputStream in) throws IOException;

    /** The flags to store with values, for other clients that tell formats apart by them. */
    default int flags() {
        return 0;
    }

    static Codec<byte[]> bytes() {
        return of(bytes -> bytes, bytes -> bytes);
    }

    /** UTF-8. */
    static Codec<String> string() {
        return of(text -> text.getBytes(UTF_8), bytes -> new String(bytes, UTF_8));
    }

    /** A codec for values that are converted whole. */
    static <V> Codec<V> of(Function<V, byte[]> toBytes, Function<byte[], V> fromBytes) {
        return new Codec<>() {
            @Override
            public void encode(V value, OutputStream out) throws IOException {
                out.write(toBytes.apply(value));
            }

            @Override
            public V decode(InputStream in) throws IOException {
                return fromBytes.apply(in.readAllBytes());
            }
        };
    }
}
