package dev.larder.protocol.fuzz;

/** Jazzer's target: no input makes a parser throw, and where the packets are cut changes nothing. */
public final class ParserTarget {
    private static final Parser PARSER = Parser.valueOf(System.getProperty("larder.parser"));

    private ParserTarget() {}

    public static void fuzzerTestOneInput(byte[] bytes) {
        String whole = PARSER.read(bytes, Integer.MAX_VALUE);
        if (!whole.equals(PARSER.read(bytes, 1 + bytes.length % 5))) {
            throw new AssertionError("the result depends on where the input is cut");
        }
    }
}
