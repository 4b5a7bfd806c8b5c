package dev.larder.protocol.text;

import static dev.larder.protocol.Status.CLIENT_ERROR;
import static dev.larder.protocol.text.TextDecoder.BAD_FORMAT;

import dev.larder.protocol.Command;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.WireLimits;
import java.util.Arrays;
import java.util.Base64;
import org.jspecify.annotations.Nullable;

/** The meaning of the words of a meta command. As in memcached, any command accepts any known flag. */
final class MetaLine {
    private static final int MAX_WORDS = 20;
    private static final int MAX_OPAQUE_BYTES = 32;
    private static final String BAD_TOKEN = "bad token in command line format";

    private MetaLine() {}

    /** Returns the length of the value that follows the line, or -1 if none does. */
    static int read(Verb verb, Words words, Command command) {
        int firstFlag = verb == Verb.MS ? 3 : 2;
        int valueLength = verb == Verb.MS ? words.valueLength(2) : -1;
        if (words.hadBadNumber() || !areFlagLike(words, firstFlag)) {
            command.refuse(CLIENT_ERROR, BAD_FORMAT);
            return -1;
        }
        String error;
        if (words.length(1) > WireLimits.MAX_KEY_BYTES) {
            error = asWordedBy(verb, BAD_FORMAT);
        } else if (words.count > MAX_WORDS && verb != Verb.ME) {
            error = asWordedBy(verb, "options flags are too long");
        } else {
            command.key(words.data, words.start(1), words.length(1));
            command.echo.copy(words.data, words.start(1), words.textEnd - words.start(1));
            error = verb == Verb.ME ? inspect(words, command) : flags(verb, words, firstFlag, command);
        }
        if (error != null) {
            command.refuse(CLIENT_ERROR, error);
        }
        return valueLength;
    }

    /** A word that begins otherwise spoils the whole line, so that memcached does not skip the data of an ms. */
    private static boolean areFlagLike(Words words, int first) {
        for (int i = first; i < words.count; i++) {
            int initial = words.initial(i);
            if ((initial < 'A' || initial > 'z') && (initial < '0' || initial > '9')) {
                return false;
            }
        }
        return true;
    }

    private static String asWordedBy(Verb verb, String error) {
        return verb == Verb.MA ? "invalid or duplicate flag" : error;
    }

    private static @Nullable String inspect(Words words, Command command) {
        command.op = Op.GET;
        command.options = Options.WANT_DETAILS | Options.NO_BUMP | Options.INSPECT;
        return words.is(2, "b") && !decodeKey(command) ? BAD_FORMAT : null;
    }

    private static @Nullable String flags(Verb verb, Words words, int first, Command command) {
        String error = null;
        long seen = 0;
        int mode = 0;
        boolean longOpaque = false;
        command.number = 1;
        for (int i = first; i < words.count; i++) {
            int letter = words.initial(i);
            boolean known = letter >= 'A' && "bcfhklqstuvxCDEFIJLMNOPRT".indexOf(letter) >= 0;
            if (!known || (seen & bit(letter)) != 0) {
                error = known ? "duplicate flag" : "invalid flag";
                break;
            }
            String problem = flag(letter, seen, words, i, command);
            error = problem == null || (letter == 'F' && error != null) ? error : problem;
            seen |= bit(letter);
            mode = letter == 'M' ? words.data[words.start(i) + 1] : mode;
            longOpaque |= letter == 'O' && words.length(i) > MAX_OPAQUE_BYTES;
        }
        if (error != null) {
            return asWordedBy(verb, error);
        }
        error = operation(verb, mode, command);
        return error == null && longOpaque ? "opaque token too long" : error;
    }

    private static long bit(int letter) {
        return 1L << (letter - 'A');
    }

    private static @Nullable String flag(int letter, long seen, Words words, int word, Command command) {
        String ifBadNumber = BAD_TOKEN;
        words.decimals.failed = false;
        switch (letter) {
            case 'b' -> {
                return decodeKey(command) ? null : "error decoding key";
            }
            case 'q' -> command.quiet = true;
            case 'v' -> command.options |= Options.WANT_VALUE;
            case 'u' -> command.options |= Options.NO_BUMP;
            case 'x' -> command.options |= Options.KEEP_ITEM;
            case 'I' -> command.options |= Options.INVALIDATE;
            case 'h', 'l', 's', 't' -> command.options |= Options.WANT_DETAILS;
            case 'T' -> {
                command.expiry = words.expiry(word, 1);
                command.options |= Options.TOUCH
                        | ((seen & bit('t')) != 0 ? Options.TTL_BEFORE_TOUCH : 0)
                        | ((seen & bit('R')) != 0 ? Options.RECACHE_BEFORE_TOUCH : 0)
                        | ((seen & bit('N')) != 0 ? Options.VIVIFY_BEFORE_TOUCH : 0);
            }
            case 'N' -> {
                command.vivifyExpiry = words.expiry(word, 1);
                command.options |= Options.VIVIFY | ((seen & bit('t')) != 0 ? Options.TTL_BEFORE_VIVIFY : 0);
            }
            case 'R' -> {
                command.recacheExpiry = words.expiry(word, 1);
                command.options |= Options.RECACHE;
            }
            case 'C' -> {
                command.cas = words.unsigned(word, 1);
                command.options |= Options.COMPARE_CAS;
            }
            case 'E' -> {
                command.newCas = words.unsigned(word, 1);
                command.options |= Options.SET_CAS;
            }
            case 'F' -> {
                command.flags = words.flags(word, 1);
                ifBadNumber = BAD_FORMAT;
            }
            case 'D' -> {
                command.number = words.unsigned(word, 1);
                ifBadNumber = "invalid numeric delta value";
            }
            case 'J' -> {
                command.initial = words.unsigned(word, 1);
                ifBadNumber = "invalid numeric initial value";
            }
            default -> {} // The rest shape the reply, choose the mode, or are hints for proxies.
        }
        return words.hadBadNumber() ? ifBadNumber : null;
    }

    private static @Nullable String operation(Verb verb, int mode, Command command) {
        switch (verb) {
            case MG -> {
                command.op = Op.GET;
                command.options |= Options.LEASES;
            }
            case MD -> command.op = Op.DELETE;
            case MS -> {
                command.op = Op.STORE;
                command.options |= Options.DROP_IF_REFUSED;
                command.options &= command.newCas == 0 ? ~Options.SET_CAS : ~0; // To ms, E0 is no token.
                switch (mode) {
                    case 0, 'S' -> command.mode = Mode.SET;
                    case 'E' -> command.mode = Mode.ADD;
                    case 'R' -> command.mode = Mode.REPLACE;
                    case 'A' -> command.mode = Mode.APPEND;
                    case 'P' -> command.mode = Mode.PREPEND;
                    default -> {
                        return "invalid mode for ms M token";
                    }
                }
            }
            default -> {
                command.op = Op.ARITHMETIC;
                switch (mode) {
                    case 0, 'I', '+' -> command.mode = Mode.INCREMENT;
                    case 'D', '-' -> command.mode = Mode.DECREMENT;
                    default -> {
                        return "invalid mode for ma M token";
                    }
                }
            }
        }
        return null;
    }

    private static boolean decodeKey(Command command) {
        if (command.keyLength % 4 != 0) {
            return false;
        }
        try {
            byte[] key = Base64.getDecoder().decode(Arrays.copyOf(command.key, command.keyLength));
            command.key(key, 0, key.length);
            return key.length > 0;
        } catch (IllegalArgumentException notBase64) {
            return false;
        }
    }
}
