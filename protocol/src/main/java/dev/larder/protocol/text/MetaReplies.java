package dev.larder.protocol.text;

import dev.larder.protocol.Command;
import dev.larder.protocol.Expiry;
import dev.larder.protocol.Options;
import dev.larder.protocol.Output;
import dev.larder.protocol.Result;
import dev.larder.protocol.Slice;
import dev.larder.protocol.Status;

/** Words the replies to meta commands that did not fail. The command's echo is its line from the key on. */
final class MetaReplies {
    private MetaReplies() {}

    /** Returns true if the item's value is to follow. */
    static boolean write(Verb verb, Command command, Result result, Output out) {
        boolean ok = result.status == Status.OK;
        if (verb == Verb.ME) {
            inspection(command, result, out);
            return false;
        }
        if (command.quiet && ok == (verb != Verb.MG)) {
            return false;
        }
        boolean number = verb == Verb.MA && ok && command.has(Options.WANT_VALUE);
        if (result.has(Result.HAS_VALUE) || number) {
            out.put("VA ")
                    .putUnsigned(number ? Long.toUnsignedString(result.number).length() : result.size);
        } else {
            out.put(
                    switch (result.status) {
                        case OK -> "HD";
                        case NOT_STORED -> "NS";
                        case EXISTS -> "EX";
                        default -> verb == Verb.MG ? "EN" : "NF";
                    });
        }
        String reported = switch (verb) {
            case MG -> ok ? "cfhlst" : "";
            case MS -> result.size < 0 ? "c" : "cs";
            case MA -> ok ? "ct" : "";
            default -> "";
        };
        flags(reported, command, result, out);
        if (verb == Verb.MG) {
            out.put(result.has(Result.TOKEN_SENT) ? " Z" : "")
                    .put(result.has(Result.STALE) ? " X" : "")
                    .put(result.has(Result.WON) ? " W" : "");
        }
        out.endLine();
        if (number) {
            out.putUnsigned(result.number).endLine();
        }
        return result.has(Result.HAS_VALUE);
    }

    private static void flags(String reported, Command command, Result result, Output out) {
        byte[] line = command.echo.array;
        int keyEnd = wordEnd(command.echo, 0);
        for (int at = keyEnd; at < command.echo.length; at++) {
            int letter = line[at];
            int end = wordEnd(command.echo, at);
            if (letter == 'O') {
                out.put(' ').put(line, at, end - at);
            } else if (letter == 'k') {
                // Base64 is always longer than what it encodes.
                out.put(" k").put(line, 0, keyEnd).put(keyEnd == command.keyLength ? "" : " b");
            } else if (reported.indexOf(letter) >= 0) {
                figure(letter, result, out.put(' ').put(letter));
            }
            at = end;
        }
    }

    private static void figure(int letter, Result result, Output out) {
        switch (letter) {
            case 'c' -> out.putUnsigned(result.cas);
            case 'f' -> out.putUnsigned(Integer.toUnsignedLong(result.flags));
            case 'h' -> out.put(result.has(Result.FETCHED) ? '1' : '0');
            case 'l' -> out.putUnsigned(result.idleSeconds);
            case 's' -> out.putUnsigned(result.size);
            default -> out.putSigned(Expiry.toSeconds(result.ttlMillis));
        }
    }

    private static void inspection(Command command, Result result, Output out) {
        if (result.status != Status.OK) {
            out.put("EN\r\n");
            return;
        }
        out.put("ME ").put(command.echo.array, 0, wordEnd(command.echo, 0));
        out.put(" exp=").putSigned(Expiry.toSeconds(result.ttlMillis));
        out.put(" la=").putUnsigned(result.idleSeconds);
        out.put(" cas=").putUnsigned(result.cas);
        out.put(" fetch=").put(result.has(Result.FETCHED) ? "yes" : "no");
        out.put(" cls=1 size=").putUnsigned(result.size).endLine();
    }

    private static int wordEnd(Slice line, int from) {
        int end = from;
        while (end < line.length && line.array[end] != ' ') {
            end++;
        }
        return end;
    }
}
