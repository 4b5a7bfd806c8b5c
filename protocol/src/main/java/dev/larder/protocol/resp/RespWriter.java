package dev.larder.protocol.resp;

import dev.larder.protocol.Output;

/** RESP's types, in the version that a connection has agreed on. */
final class RespWriter {
    int version = 2;

    static void simple(String text, Output out) {
        out.put('+').put(text).endLine();
    }

    static void error(String line, Output out) {
        out.put('-').putOneLine(line).endLine();
    }

    static void integer(long number, Output out) {
        out.put(':').putSigned(number).endLine();
    }

    static Output bulkHeader(long length, Output out) {
        return out.put('$').putUnsigned(length).endLine();
    }

    static void bulk(String text, Output out) {
        bulkHeader(text.length(), out).put(text).endLine();
    }

    static void array(int length, Output out) {
        out.put('*').putUnsigned(length).endLine();
    }

    void map(int pairs, Output out) {
        out.put(version == 2 ? '*' : '%')
                .putUnsigned(version == 2 ? 2L * pairs : pairs)
                .endLine();
    }

    void nothing(Output out) {
        out.put(version == 2 ? "$-1\r\n" : "_\r\n");
    }

    void verbatim(String text, Output out) {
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
