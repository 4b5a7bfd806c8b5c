package dev.larder.router.control.leader;

import dev.larder.protocol.Output;
import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Keys that are written once and then read once, in bounded memory. What does not fit goes to a temporary file, which
 * has no name from the moment that it is open.
 */
final class KeySpool implements AutoCloseable {
    private static final int BLOCK_BYTES = 256 << 10;

    private final Output block = new Output(1 << 10);
    private final ArrayDeque<Integer> blockLengths = new ArrayDeque<>();
    private @Nullable FileChannel file;
    private long readBytes;

    void add(byte[] key) {
        block.putShort(key.length).put(key);
        if (block.length < BLOCK_BYTES) {
            return;
        }
        try {
            if (file == null) {
                file = FileChannel.open(
                        Files.createTempFile("larder-", ".keys"),
                        StandardOpenOption.READ,
                        StandardOpenOption.WRITE,
                        StandardOpenOption.DELETE_ON_CLOSE);
            }
            Channels.newOutputStream(file).write(block.data, 0, block.length);
        } catch (IOException e) {
            throw new UncheckedIOException(
                    "its keys cannot be kept in " + System.getProperty("java.io.tmpdir")
                            + ", which must be writable and have room for them ("
                            + e.getClass().getSimpleName() + ")",
                    e);
        }
        blockLengths.add(block.length);
        block.length = 0;
    }

    /** Takes some thousands of keys out. The list is empty once all are taken. */
    List<byte[]> take() {
        try {
            return read();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private List<byte[]> read() throws IOException {
        ByteBuffer bytes;
        if (file != null && !blockLengths.isEmpty()) {
            bytes = ByteBuffer.allocate(blockLengths.remove());
            while (bytes.hasRemaining()) {
                if (file.read(bytes, readBytes + bytes.position()) < 0) {
                    throw new EOFException("the file of listed keys has been cut short");
                }
            }
            readBytes += bytes.flip().remaining();
        } else {
            bytes = ByteBuffer.wrap(block.toArray());
            block.clear();
        }
        var keys = new ArrayList<byte[]>();
        while (bytes.hasRemaining()) {
            byte[] key = new byte[bytes.getShort()];
            bytes.get(key);
            keys.add(key);
        }
        return keys;
    }

    @Override
    public void close() {
        try {
            if (file != null) {
                file.close();
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
