package dev.larder.protocol.fuzz;

import java.util.Arrays;
import java.util.List;

/** Jazzer's target: no input makes a parser throw, and where the packets are cut changes nothing. */
public final class ParserTarget {
    private static final List<Parser> PARSERS = List.of(Parser.values());

    private ParserTarget() {}

    /** The first byte picks the parser. */
    public static void fuzzerTestOneInput(byte[] input) {
        if (input.length == 0) {
            return;
        }
        Parser parser = PARSERS.get(Byte.toUnsignedInt(input[0]) % PARSERS.size());
        byte[] bytes = Arrays.copyOfRange(input, 1, input.length);
        String whole = parser.read(bytes, Integer.MAX_VALUE);
        if (!whole.equals(parser.read(bytes, 1 + bytes.length % 5))) {
            throw new AssertionError("the result of " + parser + " depends on where the input is cut");
        }
    }
}
