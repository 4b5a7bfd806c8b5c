package dev.larder.routing.direct;

import dev.larder.protocol.WireLimits;
import dev.larder.routing.sampling.AccessBatch;
import dev.larder.routing.sampling.LoadSampler;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.BufferUnderflowException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a direct client has sent straight to the nodes since it last told a router. It is the value of {@link Op#MAP}. */
public record DirectLoad(List<Counts> nodes, List<LoadSampler.Sample> samples, AccessBatch accesses) {
    /** The commands that the node at this address has answered. */
    public record Counts(String address, long requests, long hits, long misses) {}

    private static final int VERSION = 1;

    byte[] toBytes() {
        var bytes = new ByteArrayOutputStream();
        try (var out = new DataOutputStream(bytes)) {
            out.writeByte(VERSION);
            out.writeShort(nodes.size());
            for (Counts node : nodes) {
                out.writeUTF(node.address);
                out.writeInt((int) node.requests);
                out.writeInt((int) node.hits);
                out.writeInt((int) node.misses);
            }
            out.writeShort(samples.size());
            for (LoadSampler.Sample sample : samples) {
                out.writeInt((int) sample.position());
                out.writeUTF(sample.key());
                out.writeBoolean(sample.read());
                out.writeBoolean(sample.get());
                out.writeBoolean(sample.miss());
                out.writeInt(sample.weight());
            }
            out.writeInt((int) accesses.reads());
            out.writeInt((int) accesses.misses());
            out.write(accesses.accessesToBytes());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return bytes.toByteArray();
    }

    /** Null if it is malformed, or of a later version. */
    public static @Nullable DirectLoad fromBytes(byte[] encoded) {
        var in = new DataInputStream(new ByteArrayInputStream(encoded));
        try {
            if (in.readByte() != VERSION) {
                return null;
            }
            var nodes = new ArrayList<Counts>();
            for (int left = in.readUnsignedShort(); left > 0; left--) {
                nodes.add(new Counts(in.readUTF(), count(in), count(in), count(in)));
            }
            var samples = new ArrayList<LoadSampler.Sample>();
            for (int left = in.readUnsignedShort(); left > 0; left--) {
                samples.add(new LoadSampler.Sample(
                        Integer.toUnsignedLong(in.readInt()),
                        key(in),
                        in.readBoolean(),
                        in.readBoolean(),
                        in.readBoolean(),
                        count(in)));
            }
            long reads = count(in);
            long misses = count(in);
            return new DirectLoad(
                    nodes, samples, new AccessBatch(AccessBatch.accessesFromBytes(in.readAllBytes()), reads, misses));
        } catch (IOException | BufferUnderflowException e) {
            return null;
        }
    }

    private static int count(DataInputStream in) throws IOException {
        return Math.max(0, in.readInt());
    }

    private static String key(DataInputStream in) throws IOException {
        String key = in.readUTF();
        return key.length() > WireLimits.MAX_KEY_BYTES ? "" : key;
    }
}
