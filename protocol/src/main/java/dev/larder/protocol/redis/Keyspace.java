package dev.larder.protocol.redis;

import dev.larder.protocol.Result;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The keys that a {@link Call} works on. Everything that one call does is atomic. Any method may throw a {@link CallError}. */
public interface Keyspace {
    /** A key's whole state. {@code ttlMillis} is {@link Result#NO_TTL} for none. */
    @SuppressWarnings("ArrayRecordComponent") // Items are never compared.
    record Item(ValueType type, int flags, long ttlMillis, long cas, byte[] value) {}

    /** A key that is missing has no members. The reader must not use this keyspace. */
    void read(byte[] key, ValueType type, Consumer<Members> reader);

    /**
     * Like {@link #read}, for a change that adds at most so many members, of so many bytes in all. It is run again if there was no room
     * for it. It must throw before it has changed anything, or not at all. A collection that it leaves empty is deleted.
     */
    void change(byte[] key, ValueType type, int addedMembers, long addedBytes, Consumer<Members> change);

    @Nullable
    Item get(byte[] key);

    void put(byte[] key, Item item);

    void delete(byte[] key);

    /** The memory that the key takes, or -1 if it is missing. */
    long bytesOf(byte[] key);

    /** Runs EVAL or one of its like, and writes the reply. */
    void runScript(Call call);

    /** The length of the longest string that a command may make under this key. */
    int maxStringBytes(byte[] key);
}
