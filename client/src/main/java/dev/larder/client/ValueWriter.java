package dev.larder.client;

import java.io.IOException;
import java.io.OutputStream;

/** Produces a value's bytes, for {@link LarderClient#stream}. */
@FunctionalInterface
public interface ValueWriter {
    void writeTo(OutputStream out) throws IOException;
}
