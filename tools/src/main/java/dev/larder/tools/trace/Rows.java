package dev.larder.tools.trace;

import java.io.IOException;
import java.nio.charset.Charset;
import org.jspecify.annotations.Nullable;

/** A trace in one format, read a row at a time. */
interface Rows {
    /**
     * One request, or several alike in a row. A figure that the trace does not give is negative.
     *
     * @param key as it is in the file
     * @param keyBytes the size of the key before it was made anonymous
     * @param seconds its time
     */
    record Row(
            String key, Workload.Kind kind, int count, int keyBytes, int valueBytes, int ttlSeconds, double seconds) {}

    /** A mistake in the file. The message begins with the number of the line or record. */
    final class BadRow extends IOException {
        private static final long serialVersionUID = 1;

        BadRow(long line, String cause) {
            super(line + ": " + cause);
        }
    }

    /** Null at the end. */
    @Nullable
    Row next() throws IOException;

    /** Whether the rows say what each request does. If not, all are reads. */
    boolean hasKinds();

    /** Turns a key into the bytes that a client would send. */
    Charset keyCharset();

    /** The format, and which of its columns are used. */
    String description();
}
