package dev.larder.protocol.text;

import static dev.larder.protocol.Status.CLIENT_ERROR;

import dev.larder.protocol.Command;
import dev.larder.protocol.Input;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Status;
import dev.larder.protocol.WireLimits;
import java.util.regex.Pattern;

/** Reads text and meta requests. Its errors, and what it does with the bytes after one, are memcached 1.6.45's. */
final class TextDecoder {
    static final String BAD_FORMAT = "bad command line format";
    static final String BAD_EXPTIME = "invalid exptime argument";

    private static final Pattern MANY_KEYS = Pattern.compile(" {0,100}(s?gets?|gats?) ");

    /** With its line end. */
    private static final int MIN_LINE_BYTES = 4;

    // memcached gives up on a line that has not ended after the first of these, and reads the second at a time.
    private static final int MAX_UNFINISHED_LINE_BYTES = 2048;
    private static final int MAX_LINE_BYTES = 16 << 10;

    private final WireLimits limits;
    private final Words words = new Words();

    /** How much of an unfinished line is known to have no line feed. */
    private int searched;

    private long toDiscard;

    // A get whose keys are being handed out: the bytes left of its text and of its line.
    private int keyBytesLeft;
    private int lineBytesLeft;
    private Verb getVerb = Verb.GET;
    private long getExpiry;

    TextDecoder(WireLimits limits) {
        this.limits = limits;
    }

    boolean decode(Input in, Command command) {
        if (lineBytesLeft > 0) {
            return nextKey(in, command);
        }
        if (toDiscard > 0) {
            toDiscard = in.discard(toDiscard);
        }
        int lineFeed = in.indexOf('\n', in.position + searched, in.limit);
        int length = lineFeed < 0 ? in.remaining() : lineFeed - in.position;
        if (length > MAX_UNFINISHED_LINE_BYTES && (lineFeed < 0 || length >= MAX_LINE_BYTES)) {
            if (!MANY_KEYS.matcher(in.text(in.position, in.position + 128)).lookingAt()) {
                return hangUp(command);
            }
            if (length > WireLimits.MAX_REQUEST_BYTES) {
                return command.refuseAndClose(
                        CLIENT_ERROR, "line is longer than " + WireLimits.MAX_REQUEST_BYTES + " bytes");
            }
        }
        if (lineFeed < 0) {
            searched = length;
            return false;
        }
        searched = 0;
        words.split(in, lineFeed);
        boolean whole = decodeLine(in, command);
        words.release();
        return whole;
    }

    /** Closes the connection without a reply, for input that seems to be of another protocol. */
    private static boolean hangUp(Command command) {
        command.op = Op.QUIT;
        command.form = Verb.QUIT.form();
        return true;
    }

    private boolean refuseUnknown(Command command) {
        if (words.count > 1 && words.text(words.count - 1).startsWith("HTTP/")) {
            return hangUp(command); // A web page must not get to run the lines of its request's body.
        }
        command.form = Verb.VERSION.form(); // Any form whose errors noreply hides.
        command.quiet = words.endsWithNoreply();
        return command.refuse(Status.UNKNOWN_COMMAND, "");
    }

    private boolean decodeLine(Input in, Command command) {
        if (words.lineLength < MIN_LINE_BYTES) {
            in.position += words.lineLength;
            return command.refuse(CLIENT_ERROR, BAD_FORMAT);
        }
        Verb verb = Verb.of(words);
        if (verb == null) {
            in.position += words.lineLength;
            return refuseUnknown(command);
        }
        command.form = verb.form();
        if (!verb.fits(words)) {
            // The frames of a streamed write must not be taken for commands.
            in.position += words.lineLength;
            command.options = verb.writesFrames() ? Options.STREAMED : 0;
            return command.refuse(CLIENT_ERROR, BAD_FORMAT);
        }
        if (verb.takesManyKeys()) {
            return firstKey(verb, in, command);
        }
        int valueLength = switch (verb) {
            case MG, MS, MD, MA, ME -> MetaLine.read(verb, words, command);
            default -> ClassicLine.read(verb, words, command);
        };
        if (valueLength < 0) {
            in.position += words.lineLength;
            return true;
        }
        return readValue(in, command, valueLength);
    }

    private boolean readValue(Input in, Command command, int length) {
        if (command.refusal != Status.OK || !limits.fits(command.keyLength, command.flags, length)) {
            command.options |= Options.OVERSIZED;
            in.position += words.lineLength;
            toDiscard = length + 2L;
            return true;
        }
        if (!in.holds(words.lineLength + length + 2)) {
            return in.leavesValueUnread(command, words.lineLength, length, true);
        }
        int start = in.position + words.lineLength;
        in.position = start + length + 2;
        if (!in.isLineEnd(start + length)) {
            return command.refuse(CLIENT_ERROR, "bad data chunk");
        }
        command.value.view(in.data, start, length);
        return true;
    }

    /** The line is read whole before any key is served: a client may write all of it before it reads. */
    private boolean firstKey(Verb verb, Input in, Command command) {
        int first = verb == Verb.GAT || verb == Verb.GATS ? 2 : 1;
        int lineEnd = in.position + words.lineLength;
        getExpiry = first == 2 ? words.expiry(1, 0) : 0;
        in.position = lineEnd;
        if (words.hadBadNumber()) {
            return command.refuse(CLIENT_ERROR, BAD_EXPTIME);
        }
        if (words.lineLength > WireLimits.MAX_KEY_BYTES && hasLongKey(in, words.start(first), words.textEnd)) {
            return command.refuse(CLIENT_ERROR, BAD_FORMAT);
        }
        getVerb = verb;
        in.position = words.start(first);
        keyBytesLeft = words.textEnd - in.position;
        lineBytesLeft = lineEnd - in.position;
        return nextKey(in, command);
    }

    private static boolean hasLongKey(Input in, int from, int to) {
        for (int at = from; at < to; at++) {
            int end = Words.wordEnd(in, at, to);
            if (end - at > WireLimits.MAX_KEY_BYTES) {
                return true;
            }
            at = end;
        }
        return false;
    }

    private boolean nextKey(Input in, Command command) {
        int textEnd = in.position + keyBytesLeft;
        int next = Words.wordEnd(in, in.position, textEnd);
        command.op = Op.GET;
        command.form = getVerb.form();
        command.key(in.data, in.position, next - in.position);
        command.options = Options.WANT_VALUE | (getVerb == Verb.GAT || getVerb == Verb.GATS ? Options.TOUCH : 0);
        command.expiry = getExpiry;
        while (next < textEnd && in.data[next] == ' ') {
            next++;
        }
        command.last = next == textEnd;
        int consumed = command.last ? lineBytesLeft : next - in.position;
        in.position += consumed;
        keyBytesLeft -= consumed;
        lineBytesLeft -= consumed;
        return true;
    }
}
