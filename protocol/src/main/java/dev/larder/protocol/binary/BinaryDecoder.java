package dev.larder.protocol.binary;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.protocol.Command;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.Input;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Status;
import dev.larder.protocol.WireLimits;

/**
 * Reads binary requests. The command's form is the opcode as it was sent.
 *
 * <pre>
 * magic (1), opcode (1), key length (2), extras length (1), unused (3), body length (4), opaque (4), CAS (8)
 * extras, key, value
 * </pre>
 */
final class BinaryDecoder {
    static final int HEADER_BYTES = 24;
    static final int NO_REPLY_FORM = -1;

    private static final long MAX_BODY_BYTES = 1 << 30;
    private static final long DO_NOT_CREATE = 0xffffffffL;

    private final WireLimits limits;
    private final boolean sasl;
    private long toDiscard;

    BinaryDecoder(WireLimits limits, boolean sasl) {
        this.limits = limits;
        this.sasl = sasl;
    }

    boolean decode(Input in, Command command) {
        toDiscard = in.discard(toDiscard);
        if (in.remaining() > 0 && in.data[in.position] != BinaryDialect.REQUEST_MAGIC) {
            command.form = NO_REPLY_FORM;
            return command.refuseAndClose(Status.CLIENT_ERROR, "");
        }
        if (!in.holds(HEADER_BYTES)) {
            return false;
        }
        int at = in.position;
        int keyLength = in.getUnsignedShort(at + 2);
        int extras = in.data[at + 4] & 0xff;
        long valueLength = Integer.toUnsignedLong(in.getInt(at + 8)) - keyLength - extras;
        command.form = in.data[at + 1] & 0xff;
        command.opaque = in.getInt(at + 12);
        Opcode opcode = Opcode.of(command.form);
        if (valueLength < 0
                || keyLength > WireLimits.MAX_KEY_BYTES
                || extras + keyLength + valueLength > MAX_BODY_BYTES) {
            return command.refuseAndClose(valueLength < 0 ? Status.UNKNOWN_COMMAND : Status.CLIENT_ERROR, "");
        }
        int headLength = HEADER_BYTES + extras + keyLength;
        if (opcode == null || (opcode.isSasl() && !sasl)) {
            toDiscard = in.discard(headLength + valueLength);
            return command.refuse(Status.UNKNOWN_COMMAND, "");
        }
        if (!opcode.accepts(extras, keyLength, valueLength)) {
            return command.refuseAndClose(Status.CLIENT_ERROR, "");
        }
        if (!in.holds(headLength)) {
            return false;
        }
        command.flags = extras == 8 ? in.getInt(at + HEADER_BYTES) : 0;
        boolean fits = valueLength == 0 || limits.fits(keyLength, command.flags, valueLength);
        boolean partial = fits && !in.holds(headLength + (int) valueLength);
        if (partial && (opcode.isSasl() || !in.leavesValueUnread(command, headLength, (int) valueLength, false))) {
            return false;
        }
        command.quiet = command.form == opcode.quietCode;
        command.key(in.data, at + HEADER_BYTES + extras, keyLength);
        command.value.view(in.data, at + headLength, fits && !partial ? (int) valueLength : 0);
        command.cas = in.getLong(at + 16);
        interpret(opcode, in, at + HEADER_BYTES, extras, command);
        command.options |= fits ? 0 : Options.OVERSIZED;
        toDiscard = partial ? 0 : in.discard(headLength + valueLength);
        return true;
    }

    private static void interpret(Opcode opcode, Input in, int extrasAt, int extras, Command command) {
        long exptime = extras == 0 ? 0 : Integer.toUnsignedLong(in.getInt(extrasAt + extras - Integer.BYTES));
        int compares = command.cas == 0 ? 0 : Options.COMPARE_CAS;
        command.expiry = Expiry.fromExptime(exptime);
        switch (opcode) {
            case GET, GET_WITH_KEY -> set(command, Op.GET, Mode.SET, Options.WANT_VALUE);
            case GET_AND_TOUCH, GET_AND_TOUCH_WITH_KEY ->
                set(command, Op.GET, Mode.SET, Options.WANT_VALUE | Options.TOUCH);
            case TOUCH -> set(command, Op.GET, Mode.SET, Options.TOUCH | Options.WANT_DETAILS);
            case SET -> set(command, Op.STORE, Mode.SET, compares | Options.DROP_IF_REFUSED);
            // As in memcached, a token makes an add a cas.
            case ADD -> set(command, Op.STORE, compares == 0 ? Mode.ADD : Mode.SET, compares);
            case REPLACE -> set(command, Op.STORE, Mode.REPLACE, compares);
            case APPEND -> set(command, Op.STORE, Mode.APPEND, compares);
            case PREPEND -> set(command, Op.STORE, Mode.PREPEND, compares);
            case DELETE -> set(command, Op.DELETE, Mode.SET, compares);
            case INCREMENT, DECREMENT -> {
                Mode mode = opcode == Opcode.INCREMENT ? Mode.INCREMENT : Mode.DECREMENT;
                set(command, Op.ARITHMETIC, mode, compares | (exptime == DO_NOT_CREATE ? 0 : Options.VIVIFY));
                command.number = in.getLong(extrasAt);
                command.initial = in.getLong(extrasAt + Long.BYTES);
                command.vivifyExpiry = exptime == DO_NOT_CREATE ? Expiry.NEVER : command.expiry;
                command.expiry = Expiry.NEVER;
            }
            case QUIT -> command.op = Op.QUIT;
            case FLUSH -> command.op = Op.FLUSH;
            case STAT -> {
                command.op = Op.STATS;
                command.text = new String(command.key, 0, command.keyLength, ISO_8859_1);
            }
            case VERSION, SASL_LIST -> command.beforeLogin = true;
            case SASL_AUTH, SASL_STEP -> plainLogin(command);
            case NOOP -> command.op = Op.ANSWER;
        }
    }

    private static void set(Command command, Op op, Mode mode, int options) {
        command.op = op;
        command.mode = mode;
        command.options = options;
    }

    /** PLAIN's message is an identity to act as, the user and the password, with a zero byte between them. */
    private static void plainLogin(Command command) {
        boolean plain = new String(command.key, 0, command.keyLength, ISO_8859_1).equals(BinaryDialect.MECHANISM);
        String[] parts = command.value.toString().split("\0", 3);
        boolean usable = plain && parts.length == 3;
        byte[] user = (usable ? parts[1] : "").getBytes(ISO_8859_1);
        command.op = Op.LOG_IN;
        command.key(user, 0, user.length);
        command.value.view((usable ? parts[2] : "").getBytes(ISO_8859_1));
    }
}
