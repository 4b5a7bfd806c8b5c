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
import java.util.Arrays;

/** The meaning of the words of a classic text command. */
final class ClassicLine {
    private static final int SLAB_CLASSES = 64;

    private ClassicLine() {}

    /** Returns the length of the value that follows the line, or -1 if none does. */
    static int read(Verb verb, Words words, Command command) {
        switch (verb) {
            case SET, CAS, SSET, SCAS -> {
                return store(verb, Mode.SET, words, command);
            }
            case ADD, SADD -> {
                return store(verb, Mode.ADD, words, command);
            }
            case REPLACE, SREPLACE -> {
                return store(verb, Mode.REPLACE, words, command);
            }
            case APPEND, SAPPEND -> {
                return store(verb, Mode.APPEND, words, command);
            }
            case PREPEND, SPREPEND -> {
                return store(verb, Mode.PREPEND, words, command);
            }
            case DELETE -> keyed(Op.DELETE, words, command, BAD_FORMAT);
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
            case FLUSH_PREFIX -> {
                command.op = Op.FLUSH;
                command.mode = Mode.PREFIX;
                command.text = words.text(1);
                command.quiet = words.is(2, "noreply");
                if (words.count > (command.quiet ? 3 : 2)) {
                    command.refuse(CLIENT_ERROR, BAD_FORMAT);
                }
            }
            case VERBOSITY -> {
                command.number = words.flags(1, 0);
                finish(Op.VERBOSITY, words, command, BAD_FORMAT);
            }
            case STATS -> stats(words, command);
            case CACHE_MEMLIMIT -> {
                command.number = words.flags(1, 0) & 0xffffffffL;
                finish(Op.MEMORY_LIMIT, words, command, "");
                if (words.hadBadNumber()) {
                    command.refuse(Status.UNKNOWN_COMMAND, "");
                }
            }
            case LRU_CRAWLER -> crawler(words, command);
            case LRU -> tuning(words, command, "tune", "mode", "temp_ttl");
            case SLABS -> tuning(words, command, "automove", "reassign");
            case REFRESH_CERTS -> finish(Op.RELOAD_CERTIFICATES, words, command, "");
            case SHUTDOWN -> {
                if (words.count > (words.is(1, "graceful") ? 2 : 1)) {
                    command.refuse(CLIENT_ERROR, "invalid shutdown mode");
                }
                finish(Op.SHUTDOWN, words, command, ""); // Whether it is enabled is asked before the mode.
            }
            case QUIT -> command.op = Op.QUIT;
            default -> command.op = Op.ANSWER;
        }
        return -1;
    }

    private static int store(Verb verb, Mode mode, Words words, Command command) {
        boolean streamed = verb.writesFrames();
        int length = streamed ? -1 : words.valueLength(4);
        if (words.hadBadNumber()) {
            // Only this error leaves the data to be read as commands, and noreply does not hide it.
            command.refuse(CLIENT_ERROR, BAD_FORMAT);
            return -1;
        }
        command.mode = mode;
        command.flags = words.storageFlags(2);
        command.expiry = words.storageExpiry(3);
        command.options = streamed ? Options.STREAMED : 0;
        if (verb == Verb.CAS || verb == Verb.SCAS) {
            command.options |= Options.COMPARE_CAS;
            command.cas = words.unsigned(streamed ? 4 : 5, 0);
        } else if (mode == Mode.SET) {
            command.options |= Options.DROP_IF_REFUSED;
        }
        command.options |= Options.NO_TOKEN;
        keyed(Op.STORE, words, command, BAD_FORMAT);
        return length;
    }

    private static void stats(Words words, Command command) {
        if (!words.is(1, "cachedump")) {
            command.op = Op.STATS;
            command.text = words.count > 1 ? words.text(1) : "";
            command.text += words.is(1, "detail") && words.count > 2 ? " " + words.text(2) : "";
            return;
        }
        long slabClass = words.count < 4 ? 0 : words.flags(2, 0) & 0xffffffffL;
        long limit = words.count < 4 ? 0 : words.flags(3, 0) & 0xffffffffL;
        if (words.count < 4 || words.hadBadNumber()) {
            command.refuse(CLIENT_ERROR, words.count < 4 ? "bad command line" : BAD_FORMAT);
        } else if (slabClass >= SLAB_CLASSES) {
            command.refuse(CLIENT_ERROR, "Illegal slab id");
        } else {
            Listings.begin(command, Listings.CACHEDUMP, slabClass == 1, limit);
        }
    }

    private static void crawler(Words words, Command command) {
        if (words.count == 3 && (words.is(1, Listings.METADUMP) || words.is(1, Listings.MGDUMP))) {
            String classes = words.text(2);
            if (classes.matches("all|hash")
                    || Arrays.stream(classes.split(",", -1)).allMatch(ClassicLine::isSlabClass)) {
                Listings.begin(command, words.text(1), classes.matches("all|hash|(.*,)?1(,.*)?"), 0);
            } else {
                command.refuse(Status.REFUSED, "BADCLASS invalid class id");
            }
        } else {
            tuning(words, command, "enable", "disable", "sleep", "tocrawl", "crawl");
        }
    }

    private static boolean isSlabClass(String word) {
        return word.matches("[1-9]\\d?") && Integer.parseInt(word) < SLAB_CLASSES;
    }

    /** Larder has no slabs or LRU to tune, and agrees to whatever is asked of them. */
    private static void tuning(Words words, Command command, String... subcommands) {
        command.quiet = words.endsWithNoreply();
        boolean complete = words.count > 2 || words.is(1, "enable") || words.is(1, "disable");
        if (!complete || Arrays.stream(subcommands).noneMatch(subcommand -> words.is(1, subcommand))) {
            command.refuse(Status.UNKNOWN_COMMAND, "");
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
