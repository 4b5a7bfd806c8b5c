package dev.larder.router.map;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.larder.net.StartupException;
import dev.larder.routing.pool.Permit;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The map of a router that is on its own: in {@code map.json} in its state folder, or else in memory alone. */
public final class LocalMapStore implements MapStore {
    private static final String FILE = "map.json";

    private final @Nullable Path folder;
    private final @Nullable FileChannel lock;
    private final Permit permit = new Permit();
    private @Nullable ClusterMap map;
    private Report report = Report.NONE;

    private LocalMapStore(@Nullable Path folder, @Nullable FileChannel lock, @Nullable ClusterMap map) {
        this.folder = folder;
        this.lock = lock;
        this.map = map;
        permit.extendTo(Long.MAX_VALUE);
    }

    /** {@code map} is the one to begin with, or null. */
    public static LocalMapStore inMemory(@Nullable ClusterMap map) {
        return new LocalMapStore(null, null, map);
    }

    public static boolean hasMap(Path folder) {
        return Files.exists(folder.resolve(FILE));
    }

    /** Without {@code resume}, a saved map is ignored and will be written over. */
    public static LocalMapStore open(@Nullable Path folder, boolean resume) {
        if (folder == null) {
            return inMemory(null);
        }
        try {
            FileChannel lock = FileChannel.open(Files.createDirectories(folder).resolve("lock"), CREATE, WRITE);
            if (lock.tryLock() == null) {
                lock.close();
                throw new StartupException("--state-dir: another router is using " + folder);
            }
            Path file = folder.resolve(FILE);
            return new LocalMapStore(
                    folder,
                    lock,
                    resume && Files.exists(file) ? MapFormat.read(Files.readAllBytes(file), file.toString()) : null);
        } catch (IOException e) {
            throw StartupException.cannot("use the state folder", folder, e);
        }
    }

    @Override
    public Snapshot poll(Peer self) {
        return new Snapshot(map, self, permit, self, List.of(new Registration(self, report, false, 0)));
    }

    /** The map is on disk before anybody acts on it, and a crash leaves the old one or the new. */
    @Override
    public boolean publish(ClusterMap next) throws IOException {
        if (folder != null) {
            Path draft = folder.resolve(FILE + ".new");
            var ownerOnly = PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------"));
            try (FileChannel file = FileChannel.open(draft, Set.of(CREATE, WRITE, TRUNCATE_EXISTING), ownerOnly)) {
                Channels.newOutputStream(file).write(MapFormat.write(next));
                file.force(true);
            }
            Files.move(draft, folder.resolve(FILE), StandardCopyOption.ATOMIC_MOVE);
            try (FileChannel entries = FileChannel.open(folder)) {
                entries.force(true);
            }
        }
        map = next;
        return true;
    }

    @Override
    public boolean report(Report next) {
        report = next;
        return true;
    }

    @Override
    public void stepDown() {}

    @Override
    public boolean expel(Registration router) {
        return false;
    }

    @Override
    public void forget(Registration expelled) {}

    @Override
    public boolean isShared() {
        return false;
    }

    @Override
    public void close() throws IOException {
        if (lock != null) {
            lock.close();
        }
    }
}
