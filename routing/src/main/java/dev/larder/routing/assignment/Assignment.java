package dev.larder.routing.assignment;

import dev.larder.net.security.Login;
import dev.larder.placement.Backups;
import dev.larder.protocol.FencingToken;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One node's part of the map: which keys it owns, which it has copies of, and where it sends its writes.
 *
 * <p>Version 2 is a byte for the version, and then the fields in the order of {@link #toBytes}, as {@link DataOutputStream} writes them. Version 1 lacks the setting for hash tags.
 *
 * @param run the run of the node's process that the map counts on, or 0 if any will do
 * @param dirty whether the node is to delete the keys that it should not hold
 * @param handing whether some of its keys are about to get a new owner
 * @param spans ascending from 0; each reaches to the next one's start
 */
public record Assignment(
        FencingToken token,
        long run,
        boolean dirty,
        boolean handing,
        Settings settings,
        List<Peer> peers,
        List<Span> spans) {
    /**
     * What is the same for all nodes.
     *
     * @param backedUp whether the cluster wants backups
     * @param tlsName null if nodes speak plain TCP, and empty if each certificate bears its node's host
     */
    public record Settings(
            boolean backedUp,
            boolean hashTags,
            long timeoutMillis,
            double keysPerSecond,
            double bytesPerSecond,
            @Nullable Login login,
            @Nullable String tlsName) {}

    /** One run of a node that has copies of this one's keys. */
    public record Peer(String host, int port, long run) {}

    public enum Role {
        NONE,
        OWNER,
        COPY
    }

    /** Only an owner has copies. Their nodes are indexes into the peers. */
    public record Span(long start, Role role, List<Backups.Copy> copies) {}

    private static final int VERSION = 2;

    /** Each is written as its place here. */
    private static final List<Role> ROLES = List.of(Role.NONE, Role.OWNER, Role.COPY);

    private static final int MAX_PEERS = 4096;

    /** One of another cluster always is. */
    public boolean isNewerThan(@Nullable Assignment other) {
        return other == null || other.token.cluster() != token.cluster() || token.epoch() > other.token.epoch();
    }

    public byte[] toBytes() {
        var bytes = new ByteArrayOutputStream();
        try (var out = new DataOutputStream(bytes)) {
            out.writeByte(VERSION);
            out.writeLong(token.cluster());
            out.writeLong(token.epoch());
            out.writeLong(token.floor());
            out.writeLong(run);
            out.writeBoolean(dirty);
            out.writeBoolean(handing);
            write(settings, out);
            out.writeShort(peers.size());
            for (Peer peer : peers) {
                out.writeUTF(peer.host);
                out.writeShort(peer.port);
                out.writeLong(peer.run);
            }
            out.writeInt(spans.size());
            for (Span span : spans) {
                out.writeInt((int) span.start);
                out.writeByte(ROLES.indexOf(span.role));
                out.writeByte(span.copies.size());
                for (Backups.Copy copy : span.copies) {
                    out.writeShort(copy.node());
                    out.writeLong(copy.since());
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return bytes.toByteArray();
    }

    private static void write(Settings settings, DataOutputStream out) throws IOException {
        out.writeBoolean(settings.backedUp);
        out.writeBoolean(settings.hashTags);
        out.writeLong(settings.timeoutMillis);
        out.writeDouble(settings.keysPerSecond);
        out.writeDouble(settings.bytesPerSecond);
        out.writeBoolean(settings.login != null);
        if (settings.login != null) {
            out.writeUTF(settings.login.user());
            out.writeUTF(settings.login.password());
        }
        out.writeBoolean(settings.tlsName != null);
        if (settings.tlsName != null) {
            out.writeUTF(settings.tlsName);
        }
    }

    public static Assignment fromBytes(byte[] encoded) throws IOException {
        var in = new DataInputStream(new ByteArrayInputStream(encoded));
        int version = in.readByte();
        require(version >= 1 && version <= VERSION);
        var token = new FencingToken(in.readLong(), in.readLong(), in.readLong());
        long run = in.readLong();
        boolean dirty = in.readBoolean();
        boolean handing = in.readBoolean();
        var settings = new Settings(
                in.readBoolean(),
                version > 1 && in.readBoolean(),
                in.readLong(),
                in.readDouble(),
                in.readDouble(),
                in.readBoolean() ? new Login(in.readUTF(), in.readUTF()) : null,
                in.readBoolean() ? in.readUTF() : null);
        require(settings.timeoutMillis > 0 && settings.keysPerSecond > 0 && settings.bytesPerSecond > 0);
        var peers = new ArrayList<Peer>();
        for (int left = in.readUnsignedShort(); left > 0; left--) {
            peers.add(new Peer(in.readUTF(), in.readUnsignedShort(), in.readLong()));
        }
        require(peers.size() <= MAX_PEERS);
        return new Assignment(token, run, dirty, handing, settings, peers, readSpans(in, peers.size()));
    }

    private static List<Span> readSpans(DataInputStream in, int peers) throws IOException {
        var spans = new ArrayList<Span>();
        for (int left = in.readInt(); left > 0; left--) {
            long start = Integer.toUnsignedLong(in.readInt());
            int role = in.readUnsignedByte();
            require(role < ROLES.size());
            var copies = new ArrayList<Backups.Copy>();
            for (int count = in.readUnsignedByte(); count > 0; count--) {
                copies.add(new Backups.Copy(in.readUnsignedShort(), in.readLong()));
            }
            require(spans.isEmpty() ? start == 0 : start > spans.get(spans.size() - 1).start);
            require(copies.stream().allMatch(copy -> copy.node() < peers));
            spans.add(new Span(start, ROLES.get(role), List.copyOf(copies)));
        }
        require(!spans.isEmpty());
        return spans;
    }

    private static void require(boolean holds) throws IOException {
        if (!holds) {
            throw new IOException("it is malformed, or of a later version");
        }
    }
}
