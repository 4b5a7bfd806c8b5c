package dev.larder.protocol.text;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import dev.larder.protocol.Command;
import dev.larder.protocol.Dialect;
import dev.larder.protocol.Frames;
import dev.larder.protocol.Input;
import dev.larder.protocol.Op;
import dev.larder.protocol.Output;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import dev.larder.protocol.Versions;
import dev.larder.protocol.WireLimits;
import org.jspecify.annotations.Nullable;

/** memcached's text and meta protocols, which share a connection. */
public final class TextDialect implements Dialect {
    private static final byte[] VALUE = "VALUE ".getBytes(ISO_8859_1);
    private static final byte[] STREAMED_VALUE = "SVALUE ".getBytes(ISO_8859_1);
    private static final byte[] END = "END\r\n".getBytes(ISO_8859_1);

    private final TextDecoder decoder;
    /** A key of the multi-get being answered has failed; this line takes the place of END. */
    private @Nullable String multiGetError;

    public TextDialect(WireLimits limits) {
        decoder = new TextDecoder(limits);
    }

    @Override
    public boolean decode(Input in, Command command) {
        return decoder.decode(in, command);
    }

    @Override
    public boolean encodeHead(Command command, Result result, Output out) {
        Verb verb = Verb.of(command);
        boolean failed = result.status.isError();
        switch (verb) {
            case GET, GETS, GAT, GATS, SGET, SGETS -> {
                return retrieval(verb, command, result, out);
            }
            case MG, MS, MD, MA, ME -> {
                if (!failed) {
                    return MetaReplies.write(verb, command, result, out);
                }
                out.put(errorLine(result)).endLine();
            }
            default -> {
                if (command.quiet && result.status != Status.UNAUTHENTICATED) {
                    return false;
                } else if (failed) {
                    out.put(errorLine(result)).endLine();
                } else if (Listings.isListing(command)) {
                    Listings.writePage(command, result, out);
                } else if (verb != Verb.QUIT && verb != Verb.SHUTDOWN) {
                    classic(verb, command, result, out);
                    out.endLine();
                }
            }
        }
        return false;
    }

    @Override
    public boolean framesValue(Command command) {
        return Verb.of(command).readsFrames();
    }

    @Override
    public void encodeTail(Command command, Output out) {
        if (framesValue(command)) {
            Frames.writeEnd(out);
        } else {
            out.endLine();
        }
        if (Verb.of(command).takesManyKeys()) {
            endRetrieval(command, out);
        }
    }

    @Override
    public boolean continues(Command command, Result result) {
        if (command.op != Op.SCAN || !Listings.hasMore(command, result)) {
            return false;
        }
        command.number = result.number;
        return true;
    }

    /** memcached's text login is a set of any key, whose value is the user, a space and the password. */
    @Override
    public void asLogin(Command command) {
        if (command.op == Op.STORE && Verb.of(command) == Verb.SET) {
            String token = command.value.toString();
            int space = Math.max(0, token.indexOf(' '));
            command.op = Op.LOG_IN;
            command.quiet = false;
            command.key(command.value.array, command.value.offset, space);
            command.value.view(
                    token.substring(Math.min(token.length(), space + 1)).getBytes(ISO_8859_1));
        }
    }

    private boolean retrieval(Verb verb, Command command, Result result, Output out) {
        if (!result.has(Result.HAS_VALUE)) {
            if (result.status.isError()) {
                multiGetError = errorLine(result);
            }
            endRetrieval(command, out);
            return false;
        }
        out.put(verb.readsFrames() ? STREAMED_VALUE : VALUE)
                .put(command.key, 0, command.keyLength)
                .put(' ');
        out.putUnsigned(Integer.toUnsignedLong(result.flags));
        if (!verb.readsFrames()) {
            out.put(' ').putUnsigned(result.size);
        }
        if (verb == Verb.GETS || verb == Verb.GATS || verb == Verb.SGETS) {
            out.put(' ').putUnsigned(result.cas);
        }
        out.endLine();
        return true;
    }

    private void endRetrieval(Command command, Output out) {
        if (command.last && multiGetError == null) {
            out.put(END);
        } else if (command.last) {
            out.put(requireNonNull(multiGetError)).endLine();
            multiGetError = null;
        }
    }

    private static void classic(Verb verb, Command command, Result result, Output out) {
        if (result.status != Status.OK) {
            out.put(result.status.name());
            return;
        }
        switch (verb) {
            case SET, ADD, REPLACE, APPEND, PREPEND, CAS, SSET, SADD, SREPLACE, SAPPEND, SPREPEND, SCAS ->
                out.put("STORED");
            case DELETE -> out.put("DELETED");
            case TOUCH -> out.put("TOUCHED");
            case INCR, DECR -> out.putUnsigned(result.number);
            case MN -> out.put("MN");
            case VERSION -> out.put("VERSION " + Versions.MEMCACHED);
            case STATS -> stats(command, result, out);
            default -> out.put("OK");
        }
    }

    private static void stats(Command command, Result result, Output out) {
        if (command.text.startsWith("detail")) {
            // A dump is one entry of ready-made lines, which is how the binary protocol gives it.
            out.put(result.stats.getOrDefault("detailed", "OK").strip());
            return;
        }
        result.stats.forEach((name, value) ->
                out.put("STAT ").put(name).put(' ').putOneLine(value).endLine());
        out.put(command.text.equals("reset") ? "RESET" : "END");
    }

    private static String errorLine(Result result) {
        String message = result.message.replace('\r', ' ').replace('\n', ' ');
        return switch (result.status) {
            case UNKNOWN_COMMAND -> "ERROR";
            case NOT_NUMERIC -> "CLIENT_ERROR " + MemcachedCodec.NOT_NUMERIC;
            case TOO_LARGE -> "SERVER_ERROR " + MemcachedCodec.TOO_LARGE;
            case OUT_OF_MEMORY -> "SERVER_ERROR " + MemcachedCodec.OUT_OF_MEMORY;
            case CLIENT_ERROR -> "CLIENT_ERROR " + message;
            case REFUSED -> message;
            case UNAUTHENTICATED -> MemcachedCodec.UNAUTHENTICATED;
            case WRONG_PASSWORD -> "CLIENT_ERROR authentication failure";
            default -> "SERVER_ERROR " + message;
        };
    }
}
