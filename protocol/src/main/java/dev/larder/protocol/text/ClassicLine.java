package dev.larder.protocol.text;

import static dev.larder.protocol.Status.CLIENT_ERROR;
import static dev.larder.protocol.text.TextDecoder.BAD_EXPTIME;
import static dev.larder.protocol.text.TextDecoder.BAD_FORMAT;

import dev.larder.protocol.Command;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Op;
import dev.larder.protocol.Options;
import dev.larder.protocol.Status;
import dev.larder.protocol.WireLimits;

/** The meaning of the words of a classic text command. */
final class ClassicLine {
    private ClassicLine() {}

    /** Returns the length of the value that follows the line, or -1 if none does. */
    static int read(Verb verb, Words words, Command command) {
        switch (verb) {
            case SET, CAS -> {
                return store(verb, Mode.SET, words, command);
            }
            case ADD -> {
                return store(verb, Mode.ADD, words, command);
            }
            case REPLACE -> {
                return store(verb, Mode.REPLACE, words, command);
            }
            case APPEND -> {
                return store(verb, Mode.APPEND, words, command);
            }
            case PREPEND -> {
                return store(verb, Mode.PREPEND, words, command);
            }
            case DELETE -> delete(words, command);
            case INCR, DECR -> {
                command.mode = verb == Verb.INCR ? Mode.INCREMENT : Mode.DECREMENT;
                command.number = words.unsigned(2, 0);
                keyed(Op.ARITHMETIC, words, command, "invalid numeric delta argument");
            }
            case TOUCH -> {
                command.options = Options.TOUCH;
                command.expiry = words.expiry(2, 0);
                keyed(Op.GET, words, command, BAD_EXPTIME);
            }
            case FLUSH_ALL -> {
                command.expiry = words.count > (words.endsWithNoreply() ? 2 : 1) ? words.expiry(1, 0) : 0;
                finish(Op.FLUSH, words, command, BAD_EXPTIME);
            }
            case VERBOSITY -> {
                command.number = words.flags(1, 0);
                finish(Op.VERBOSITY, words, command, BAD_FORMAT);
            }
            case STATS -> {
                command.op = Op.STATS;
                command.text = words.rest(1);
            }
            case QUIT -> command.op = Op.QUIT;
            default -> command.op = Op.ANSWER;
        }
        return -1;
    }

    private static int store(Verb verb, Mode mode, Words words, Command command) {
        command.mode = mode;
        command.flags = words.flags(2, 0);
        command.expiry = words.expiry(3, 0);
        int length = words.valueLength(4);
        if (verb == Verb.CAS) {
            command.options = Options.COMPARE_CAS;
            command.cas = words.unsigned(5, 0);
        } else if (verb == Verb.SET) {
            command.options = Options.DROP_IF_REFUSED;
        }
        keyed(Op.STORE, words, command, BAD_FORMAT);
        return command.refusal == Status.OK ? length : -1;
    }

    /** A delay of 0 is all that remains of a delete's old second argument. */
    private static void delete(Words words, Command command) {
        keyed(Op.DELETE, words, command, BAD_FORMAT);
        command.quiet &= words.count > 2;
        int extra = words.count - (command.quiet ? 3 : 2);
        if (extra > 1 || (extra == 1 && !words.is(2, "0"))) {
            command.refuse(CLIENT_ERROR, BAD_FORMAT + ".  Usage: delete <key> [noreply]");
        }
    }

    private static void keyed(Op op, Words words, Command command, String ifBadNumber) {
        finish(op, words, command, ifBadNumber);
        if (words.length(1) > WireLimits.MAX_KEY_BYTES) {
            command.refuse(CLIENT_ERROR, BAD_FORMAT);
        } else {
            command.key(words.data, words.start(1), words.length(1));
        }
    }

    private static void finish(Op op, Words words, Command command, String ifBadNumber) {
        command.op = op;
        command.quiet = words.endsWithNoreply();
        if (words.hadBadNumber()) {
            command.refuse(CLIENT_ERROR, ifBadNumber);
        }
    }
}
