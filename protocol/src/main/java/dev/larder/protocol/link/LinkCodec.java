package dev.larder.protocol.link;

import static dev.larder.protocol.link.LinkFormat.getNumber;
import static dev.larder.protocol.link.LinkFormat.putNumber;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.protocol.Command;
import dev.larder.protocol.FencingToken;
import dev.larder.protocol.Input;
import dev.larder.protocol.Listed;
import dev.larder.protocol.MalformedReplyException;
import dev.larder.protocol.NodeCodec;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Output;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.WireLimits;
import dev.larder.protocol.redis.CallWords;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The client's side of {@link LinkFormat}, after the greeting. */
public final class LinkCodec implements NodeCodec {
    private static final int MAX_VALUE_BYTES = 1 << 30;
    /** After a listed item's key: expiry, last access, CAS token and size, and a byte for "fetched". */
    private static final int LISTED_FIGURES_BYTES = 33;

    private boolean dedicated;
    private boolean versionTwo;
    private @Nullable FencingToken token;
    private Supplier<byte @Nullable []> assignments = () -> null;
    private byte @Nullable [] sentAssignment;

    /** For when the server has answered {@link Op#HELLO}. An assignment must be no older than any token that is sent. */
    public void useVersionTwo(Supplier<byte @Nullable []> latestAssignment) {
        assignments = latestAssignment;
        versionTwo = true;
    }

    @Override
    public @Nullable String objection(Command command) {
        return null;
    }

    @Override
    public boolean canEncode(Command command) {
        return true;
    }

    @Override
    public void encode(Command command, Output out) {
        if (versionTwo && !Objects.equals(token, command.token)) {
            token = command.token;
            encodeToken(out);
        }
        int options =
                (command.options & ~(Options.SHARED_LINK | Options.DEADLINE)) | (dedicated ? 0 : Options.SHARED_LINK);
        // A node lists flags only if it is asked to, because version 1 has none.
        options |= versionTwo && command.op == Op.SCAN ? Options.WANT_DETAILS : 0;
        encodeFrame(command, versionTwo && command.changesItems() ? options | Options.DEADLINE : options, out);
    }

    private void encodeToken(Output out) {
        var frame = new Command();
        frame.op = Op.TOKEN;
        if (token != null) {
            frame.cas = token.cluster();
            frame.number = token.epoch();
            frame.initial = token.floor();
            byte[] assignment = assignments.get();
            if (assignment != null && !Arrays.equals(assignment, sentAssignment)) {
                frame.value.view(assignment);
                sentAssignment = assignment;
            }
        }
        encodeFrame(frame, 0, out);
    }

    /** Writes a request that is to go in another's value. */
    public static void encodeInner(Command command, Output out) {
        encodeFrame(command, command.op == Op.SCAN ? command.options | Options.WANT_DETAILS : command.options, out);
    }

    private static void encodeFrame(Command command, int options, Output out) {
        int start = out.reserve(Integer.BYTES);
        out.put(command.op.code).put(command.mode.code).putInt(options);
        out.putShort(command.keyLength).put(0);
        int maskAt = out.length - 1;
        putNumber(out, maskAt, 0, command.flags);
        putNumber(out, maskAt, 1, command.expiry);
        putNumber(out, maskAt, 2, command.vivifyExpiry);
        putNumber(out, maskAt, 3, command.recacheExpiry);
        putNumber(out, maskAt, 4, command.cas);
        putNumber(out, maskAt, 5, command.newCas);
        putNumber(out, maskAt, 6, command.number);
        putNumber(out, maskAt, 7, command.op.isProgram() ? command.otherKeys.size() : command.initial);
        out.put(command.key, 0, command.keyLength);
        if (!command.otherKeys.isEmpty()) {
            out.put(CallWords.join(command.otherKeys));
        }
        if (LinkFormat.carriesValue(command.op)) {
            out.put(command.value);
        } else {
            out.put(command.text);
        }
        out.setInt(start, out.length - start - Integer.BYTES);
    }

    @Override
    public void dedicate() {
        dedicated = true;
    }

    @Override
    public void sent() {}

    @Override
    public boolean decode(Input in, Command command, Result result) {
        if (!in.holds(LinkFormat.REPLY_HEADER_BYTES)) {
            return false;
        }
        int at = in.position;
        int maskAt = at + LinkFormat.REPLY_HEADER_BYTES - 1;
        int textAt = LinkFormat.numbersEnd(in, maskAt);
        int headLength = in.getInt(at) + Integer.BYTES;
        Status status = LinkFormat.status(in.data[at + 4]);
        if (status == null || headLength < textAt - at || headLength > WireLimits.MAX_REQUEST_BYTES) {
            throw new MalformedReplyException("malformed link frame");
        }
        if (!in.holds(headLength)) {
            return false;
        }
        int marks = in.data[at + 5] & 0xff;
        long size = getNumber(in, maskAt, 4);
        long valueLength = (marks & Result.HAS_VALUE) == 0 || dedicated ? 0 : size;
        if (valueLength < 0 || valueLength > MAX_VALUE_BYTES) {
            throw new MalformedReplyException("a value of " + valueLength + " bytes");
        }
        if (!in.holds(headLength + (int) valueLength)) {
            return false;
        }
        result.status = status;
        result.marks = marks;
        result.size = size;
        result.flags = (int) getNumber(in, maskAt, 0);
        result.cas = getNumber(in, maskAt, 1);
        result.ttlMillis = getNumber(in, maskAt, 2) - 1;
        result.idleSeconds = getNumber(in, maskAt, 3);
        result.number = getNumber(in, maskAt, 5);
        if (status.isError()) {
            result.message = in.text(textAt, at + headLength);
        } else if (LinkFormat.hasStats(command.op)) {
            result.stats = readStats(in, textAt, at + headLength);
        } else if (LinkFormat.hasListing(command.op)) {
            result.listed = readListed(in, textAt, at + headLength);
        }
        result.value.view(in.data, at + headLength, (int) valueLength);
        in.position += headLength + (int) valueLength;
        return true;
    }

    private static Map<String, String> readStats(Input in, int at, int end) {
        var stats = new LinkedHashMap<String, String>();
        while (at < end) {
            String name = readString(in, at, end);
            at += Integer.BYTES + name.length();
            String value = readString(in, at, end);
            at += Integer.BYTES + value.length();
            stats.put(name, value);
        }
        return stats;
    }

    private static List<Listed> readListed(Input in, int at, int end) {
        var listed = new ArrayList<Listed>();
        while (at < end) {
            byte[] key = readString(in, at, end - LISTED_FIGURES_BYTES).getBytes(ISO_8859_1);
            at += Integer.BYTES + key.length;
            boolean fetched = (in.data[at + 32] & LinkFormat.LISTED_FETCHED) != 0;
            boolean withFlags = (in.data[at + 32] & LinkFormat.LISTED_WITH_FLAGS) != 0;
            int next = at + LISTED_FIGURES_BYTES + (withFlags ? Integer.BYTES : 0);
            if (next > end) {
                throw new MalformedReplyException("malformed link frame");
            }
            long flags = withFlags ? Integer.toUnsignedLong(in.getInt(next - Integer.BYTES)) : Listed.UNKNOWN_FLAGS;
            listed.add(new Listed(
                    key,
                    in.getLong(at),
                    in.getLong(at + 8),
                    in.getLong(at + 16),
                    fetched,
                    in.getLong(at + 24),
                    flags,
                    (in.data[at + 32] & LinkFormat.LISTED_COLLECTION) != 0));
            at = next;
        }
        return listed;
    }

    private static String readString(Input in, int at, int end) {
        int room = end - at - Integer.BYTES;
        if (room < 0 || Integer.compareUnsigned(in.getInt(at), room) > 0) {
            throw new MalformedReplyException("malformed link frame");
        }
        return in.text(at + Integer.BYTES, at + Integer.BYTES + in.getInt(at));
    }
}
