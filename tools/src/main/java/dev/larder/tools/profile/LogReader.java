package dev.larder.tools.profile;

import static java.util.Objects.requireNonNullElse;

import dev.larder.tools.TextFile;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads one request log, a row at a time. A line may have been cut off only where its writer stopped: at the end of
 * the file, or just before a header. There it is skipped and counted; anywhere else it is an error.
 */
final class LogReader implements Closeable {
    private static final int HEADER_WITHIN_LINES = 20;
    private static final int MAX_LINE_CHARS = 1 << 20;
    private static final Pattern BLANK = Pattern.compile("(?:[\\s,;|\"`\\x00\\x1A]|\\xC2?\\xA0)*+");
    private static final Pattern UP_TO_HEADER = Pattern.compile("(?i).+(?=version[,;\\t|]time_us[,;\\t|])");
    private static final Pattern BYTE_ORDER_MARK = Pattern.compile("^(?:\\xEF\\xBB\\xBF|\\x{FEFF})");

    private final Path file;
    private final Reader text;
    private final char[] buffer = new char[8192];
    private int position;
    private int limit;
    private boolean afterReturn;
    private long lines;
    private long cutLines;
    private double keySample;
    private @Nullable Line ahead;
    private @Nullable LogHeader header;

    private record Line(long number, String text, boolean ended) {}

    LogReader(Path file) throws IOException {
        this.file = file;
        try {
            text = open(file);
        } catch (IOException e) {
            throw TextFile.unreadable(file, e);
        }
    }

    private static Reader open(Path file) throws IOException {
        InputStream bytes = Files.newInputStream(file);
        try {
            return TextFile.of(bytes).reader();
        } catch (IOException e) {
            bytes.close();
            throw e;
        }
    }

    long cutLines() {
        return cutLines;
    }

    /** Null at the end. A failure's message names the file, the line and the cause. */
    @Nullable
    Row next() throws IOException {
        for (Line line = take(); line != null; line = take()) {
            try {
                Row row = interpret(line);
                if (row != null) {
                    return row;
                }
            } catch (LogHeader.Mistake mistake) {
                boolean partial = !line.ended()
                        || LogHeader.of(line.text()) != null
                        || (header != null && header.looksCut(line.text()));
                if (!partial || !writerStopped()) {
                    throw new IOException(file + ":" + line.number() + ": " + mistake.getMessage(), mistake);
                }
                cutLines++;
            }
        }
        if (header == null && lines > 0 && cutLines == 0) {
            throw notALog();
        }
        return null;
    }

    private @Nullable Row interpret(Line line) throws IOException, LogHeader.Mistake {
        LogHeader found = LogHeader.of(line.text());
        if (found != null) {
            Matcher cut = UP_TO_HEADER.matcher(line.text());
            if (cut.lookingAt() && !TextFile.trimmed(cut.group()).matches("[,;\\t|]*")) {
                cutLines++;
                found = requireNonNullElse(LogHeader.of(line.text().substring(cut.end())), found);
            }
            found.requireColumns();
            header = found;
            return null;
        }
        if (header == null) {
            if (line.number() > HEADER_WITHIN_LINES) {
                throw notALog();
            }
            return null;
        }
        Row row = header.parse(line.text());
        if (!row.key().isEmpty()) {
            // A cut within the last field can leave a number, but hardly the same one as before.
            if (keySample != 0 && row.sample() != keySample && writerStopped() && (!line.ended() || ahead != null)) {
                cutLines++;
                return null;
            }
            keySample = row.sample();
        }
        return row;
    }

    private boolean writerStopped() throws IOException {
        ahead = take();
        return ahead == null || LogHeader.of(ahead.text()) != null;
    }

    private IOException notALog() {
        return new IOException(
                file + ":1: this is not a request log, which begins with the header version,time_us,rack,...");
    }

    /** The next line that is not blank. */
    private @Nullable Line take() throws IOException {
        Line line = ahead != null ? ahead : readLine();
        ahead = null;
        while (line != null && BLANK.matcher(line.text()).matches()) {
            line = readLine();
        }
        return line;
    }

    private @Nullable Line readLine() throws IOException {
        var line = new StringBuilder();
        while (position < limit || fill()) {
            char c = buffer[position++];
            boolean restOfEnding = afterReturn && c == '\n';
            afterReturn = c == '\r';
            if (c != '\n' && c != '\r') {
                if (line.append(c).length() > MAX_LINE_CHARS) {
                    throw new IOException(file + ":" + (lines + 1) + ": the line is too long for a request log");
                }
            } else if (!restOfEnding) {
                return new Line(++lines, BYTE_ORDER_MARK.matcher(line).replaceFirst(""), true);
            }
        }
        return line.isEmpty() ? null : new Line(++lines, line.toString(), false);
    }

    private boolean fill() throws IOException {
        try {
            position = 0;
            limit = text.read(buffer);
            return limit > 0;
        } catch (IOException e) {
            throw TextFile.unreadable(file, e);
        }
    }

    @Override
    public void close() throws IOException {
        text.close();
    }
}
