package dev.larder.protocol.redis;

import dev.larder.protocol.Output;

/** RESP's types, in the version that a connection has agreed on. */
public final class RespWriter {
    public int version = 2;

    public static void simple(String text, Output out) {
        out.put('+').putOneLine(text).endLine();
    }

    public static void error(String line, Output out) {
        out.put('-').putOneLine(line).endLine();
    }

    public static void integer(long number, Output out) {
        out.put(':').putSigned(number).endLine();
    }

    public static Output bulkHeader(long length, Output out) {
        return out.put('$').putUnsigned(length).endLine();
    }

    public static void bulk(String text, Output out) {
        bulkHeader(text.length(), out).put(text).endLine();
    }

    public static void array(int length, Output out) {
        out.put('*').putUnsigned(length).endLine();
    }

    public void map(int pairs, Output out) {
        out.put(version == 2 ? '*' : '%')
                .putUnsigned(version == 2 ? 2L * pairs : pairs)
                .endLine();
    }

    public void set(int length, Output out) {
        out.put(version == 2 ? '*' : '~').putUnsigned(length).endLine();
    }

    public void nothing(Output out) {
        out.put(version == 2 ? "$-1\r\n" : "_\r\n");
    }

    public void noArray(Output out) {
        out.put(version == 2 ? "*-1\r\n" : "_\r\n");
    }

    public void score(double score, Output out) {
        if (version == 2) {
            bulk(Scores.format(score), out);
        } else {
            out.put(',').put(Scores.format(score)).endLine();
        }
    }

    public void verbatim(String text, Output out) {
        if (version == 2) {
            bulk(text, out);
        } else {
            out.put('=')
                    .putUnsigned(text.length() + 4L)
                    .put("\r\ntxt:")
                    .put(text)
                    .endLine();
        }
    }
}
