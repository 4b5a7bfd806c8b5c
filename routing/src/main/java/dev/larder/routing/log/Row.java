package dev.larder.routing.log;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.larder.protocol.Command;
import dev.larder.protocol.Mode;
import dev.larder.protocol.Options;
import dev.larder.protocol.Status;
import java.math.BigDecimal;
import java.util.HexFormat;
import java.util.Locale;

/**
 * One line of a request log. It never holds a value.
 *
 * @param key the start of its digest, if {@code hashed}
 * @param hops 0 if unknown
 */
record Row(
        long number,
        long timeMicros,
        String client,
        String page,
        String command,
        String outcome,
        byte[] key,
        boolean hashed,
        int keyBytes,
        long valueBytes,
        long waitMicros,
        int hops,
        double sample) {
    static final String HEADER =
            "version,time_us,rack,client,page,command,outcome,key,key_bytes,value_bytes,wait_us,hops,sample\n";

    private static final int VERSION = 1;

    void appendTo(StringBuilder line, String rack) {
        line.append(VERSION).append(',').append(timeMicros).append(',');
        escape(rack.getBytes(UTF_8), line).append(',');
        escape(client.getBytes(UTF_8), line)
                .append(',')
                .append(page)
                .append(',')
                .append(command)
                .append(',')
                .append(outcome)
                .append(',');
        if (hashed) {
            line.append('#').append(HexFormat.of().formatHex(key));
        } else {
            escape(key, line);
        }
        line.append(',')
                .append(keyBytes)
                .append(',')
                .append(valueBytes)
                .append(',')
                .append(waitMicros)
                .append(',');
        line.append(hops == 0 ? "" : hops)
                .append(',')
                .append(BigDecimal.valueOf(sample).toPlainString())
                .append('\n');
    }

    /** What is left needs no quotes, and cannot start a spreadsheet's formula. */
    private static StringBuilder escape(byte[] bytes, StringBuilder line) {
        for (byte b : bytes) {
            if ((b >= '.' && b <= ':') || (b >= 'A' && b <= 'Z') || (b >= 'a' && b <= 'z') || b == '_') {
                line.append((char) b);
            } else {
                line.append('%').append(HexFormat.of().withUpperCase().toHexDigits(b));
            }
        }
        return line;
    }

    static String command(Command command) {
        return switch (command.op) {
            case GET -> command.has(Options.TOUCH) && !command.has(Options.WANT_VALUE) ? "touch" : "get";
            case STORE ->
                command.mode == Mode.SET && command.has(Options.COMPARE_CAS)
                        ? "cas"
                        : command.mode.name().toLowerCase(Locale.ROOT);
            case DELETE -> "delete";
            case ARITHMETIC -> command.mode == Mode.INCREMENT ? "incr" : "decr";
            case FLUSH -> "flush";
            default -> "other";
        };
    }

    /** Whether the key was there. */
    static String outcome(String command, Status status) {
        if (status.isError()) {
            return "error";
        }
        return switch (command) {
            case "set", "flush" -> "";
            case "add" -> status == Status.OK ? "miss" : "hit";
            default -> status == Status.OK ? "hit" : status == Status.EXISTS ? "conflict" : "miss";
        };
    }
}
