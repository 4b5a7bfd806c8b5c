package dev.larder.tools.trace;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.Charset;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * libCacheSim's oracleGeneral format. Each read is 24 bytes, little-endian: its time in seconds (4), the object's id (8),
 * its size (4), and when it is read next (8).
 */
final class OracleRows implements Rows {
    private static final int ROW_BYTES = 24;
    private static final int ROWS_TO_GUESS_FROM = 16;

    private final InputStream in;
    private final ByteBuffer row = ByteBuffer.allocate(ROW_BYTES).order(ByteOrder.LITTLE_ENDIAN);
    private long number;

    OracleRows(InputStream in) {
        this.in = in;
    }

    /** The format has no mark. But the last number of each row is -1, the largest there is, or far smaller, and in no text is it so. */
    static boolean looksLike(BufferedInputStream in) throws IOException {
        in.mark(ROWS_TO_GUESS_FROM * ROW_BYTES);
        var start =
                ByteBuffer.wrap(in.readNBytes(ROWS_TO_GUESS_FROM * ROW_BYTES)).order(ByteOrder.LITTLE_ENDIAN);
        in.reset();
        return start.limit() >= ROW_BYTES
                && IntStream.range(0, start.limit() / ROW_BYTES)
                        .mapToLong(i -> start.getLong(i * ROW_BYTES + 16))
                        .allMatch(next -> next == Long.MAX_VALUE || (next >= -2 && next < 1L << 32));
    }

    @Override
    public @Nullable Row next() throws IOException {
        int read = in.readNBytes(row.array(), 0, ROW_BYTES);
        number++;
        if (read == 0) {
            return null;
        }
        if (read < ROW_BYTES) {
            throw new BadRow(number, "the last record is cut short");
        }
        int size = (int) Math.min(Integer.toUnsignedLong(row.getInt(12)), Integer.MAX_VALUE);
        return new Row(Long.toUnsignedString(row.getLong(4)), Workload.Kind.READ, 1, -1, size, -1, (double)
                Integer.toUnsignedLong(row.getInt(0)));
    }

    @Override
    public boolean hasKinds() {
        return false;
    }

    @Override
    public Charset keyCharset() {
        return ISO_8859_1;
    }

    @Override
    public String description() {
        return "oracleGeneral; took the time, id and size; left the next access";
    }
}
