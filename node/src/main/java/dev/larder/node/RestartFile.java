package dev.larder.node;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.larder.net.StartupException;
import dev.larder.net.runtime.Clock;
import dev.larder.store.Store;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.StreamCorruptedException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Set;
import java.util.zip.CRC32C;
import java.util.zip.CheckedInputStream;
import java.util.zip.CheckedOutputStream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The file that carries a node's items from a clean stop to the next start. Version 2 adds collections to the items of version 1:
 *
 * <pre>
 *  8  "LARDERWR"
 *  4  version
 *  4  1 after a clean stop, 0 while a node runs
 *  n  the items, as {@link SavedItems} writes them
 *  4  their CRC-32C
 * </pre>
 *
 * <p>It is emptied before the node serves, and marked clean only after everything else is on disk. So whatever stops a
 * node, no later start finds a value that may have been replaced.
 */
final class RestartFile {
    private static final Logger LOG = LoggerFactory.getLogger(RestartFile.class);
    private static final long MAGIC =
            ByteBuffer.wrap("LARDERWR".getBytes(US_ASCII)).getLong();
    private static final int VERSION = 2;
    private static final int HEADER_BYTES = 16;
    private static final int BUFFER_BYTES = 256 << 10;

    private final Path path;
    private final FileChannel file;
    private final Store store;
    private final Clock clock;

    private RestartFile(Path path, FileChannel file, Store store, Clock clock) {
        this.path = path;
        this.file = file;
        this.store = store;
        this.clock = clock;
    }

    /** Fills an empty store from the file, and keeps the file locked against other nodes. */
    static RestartFile restore(Path path, Store store, Clock clock) {
        try {
            var ownerOnly = PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------"));
            FileChannel file = FileChannel.open(path, Set.of(CREATE, READ, WRITE), ownerOnly);
            if (file.tryLock() == null) {
                file.close();
                throw new StartupException("-e: another node is using " + path);
            }
            var restart = new RestartFile(path, file, store, clock);
            String whyNot = restart.load();
            if (whyNot != null) {
                store.flush(0, clock.nowMillis());
                LOG.warn("starting empty: {} {}", path, whyNot);
            }
            restart.writeHeader(false);
            file.truncate(HEADER_BYTES).force(true);
            return restart;
        } catch (IOException e) {
            throw StartupException.cannot("use the restart file", path, e);
        }
    }

    /** Returns why the items cannot be used, or null. */
    private @Nullable String load() throws IOException {
        if (file.size() == 0) {
            return "is new";
        }
        var checksum = new CRC32C();
        var in = new DataInputStream(
                new CheckedInputStream(new BufferedInputStream(Channels.newInputStream(file), BUFFER_BYTES), checksum));
        try {
            if (in.readLong() != MAGIC) {
                return "is damaged, or is not Larder's";
            }
            int version = in.readInt();
            if (version < 1 || version > VERSION) {
                return "is of version " + version + ", which this Larder cannot read";
            }
            if (in.readInt() != 1) {
                return "was not saved, because the last node to use it did not stop cleanly";
            }
            checksum.reset();
            long count = new SavedItems(store, clock).read(in);
            if ((int) checksum.getValue() != in.readInt()) {
                return "is damaged: its checksum is wrong";
            }
            LOG.info("restored {} of {} items from {}", store.stats().items(), count, path);
            return null;
        } catch (EOFException | StreamCorruptedException e) {
            return "is damaged or cut short";
        }
    }

    /** Nothing else may use the store. */
    void saveAndClose() {
        try (file) {
            var checksum = new CRC32C();
            var checked = new CheckedOutputStream(Channels.newOutputStream(file.position(HEADER_BYTES)), checksum);
            var out = new DataOutputStream(new BufferedOutputStream(checked, BUFFER_BYTES));
            long count = new SavedItems(store, clock).write(out);
            out.flush();
            out.writeInt((int) checksum.getValue());
            out.flush();
            file.force(true);
            writeHeader(true);
            LOG.info("saved {} items in {}", count, path);
        } catch (IOException e) {
            throw new UncheckedIOException("cannot save the items in " + path + ": " + e.getMessage(), e);
        }
    }

    private void writeHeader(boolean clean) throws IOException {
        ByteBuffer header = ByteBuffer.allocate(HEADER_BYTES)
                .putLong(MAGIC)
                .putInt(VERSION)
                .putInt(clean ? 1 : 0)
                .flip();
        while (header.hasRemaining()) {
            file.write(header, header.position());
        }
        file.force(true);
    }
}
