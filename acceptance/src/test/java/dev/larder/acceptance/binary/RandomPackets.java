package dev.larder.acceptance.binary;

import static dev.larder.acceptance.binary.Packet.int32;

import java.util.List;
import java.util.Random;

/**
 * Random requests on a few keys, so that they collide often.
 *
 * <p>Counters are never appended to, since memcached's padding would end up inside the value. They stay
 * below 2^63, because memcached 1.6.18 now and then calls a larger one non-numeric.
 */
final class RandomPackets {
    private static final int LONG_AGO = 30 * 24 * 3600 + 1;
    private static final List<Opcode> OPCODES = List.of(Opcode.values());

    private final Random random;
    private final List<String> texts;
    private final List<String> counters;

    RandomPackets(Random random, String prefix) {
        this.random = random;
        this.texts = List.of(prefix + "a", prefix + " \r\n\0\377", prefix + "k".repeat(250 - prefix.length()));
        this.counters = List.of(prefix + "m", prefix + "n");
    }

    Packet next() {
        Opcode opcode = pick(OPCODES);
        boolean counter = random.nextInt(3) == 0;
        String key = pick(counter ? counters : texts);
        return switch (opcode) {
            case GET, GETQ, GETK, GETKQ -> Packet.of(opcode, key);
            case TOUCH, GAT, GATQ, GATK, GATKQ -> Packet.of(opcode, int32(expiry()), key, "");
            case SET, SETQ, ADD, ADDQ, REPLACE, REPLACEQ ->
                Packet.of(opcode, int32(flags()) + int32(expiry()), key, counter ? number() : text())
                        .withCas(token());
            case APPEND, APPENDQ, PREPEND, PREPENDQ ->
                Packet.of(opcode, "", pick(texts), text()).withCas(token());
            case DELETE, DELETEQ -> Packet.of(opcode, key).withCas(token());
            case INCREMENT, INCREMENTQ, DECREMENT, DECREMENTQ -> count(opcode, pick(counters));
            case FLUSH, FLUSHQ ->
                random.nextInt(10) == 0 ? Packet.of(opcode, pick(List.of("", int32(0))), "", "") : next();
            case NOOP, VERSION, UNASSIGNED -> Packet.of(opcode);
            case STAT, QUIT, QUITQ -> Packet.store(Opcode.SET, key, counter ? number() : text());
        };
    }

    private Packet count(Opcode opcode, String key) {
        List<Long> amounts = List.of(0L, 1L, 7L, 1000L, 1L << 40);
        int expiry = pick(List.of(0, 1000, Packet.DO_NOT_CREATE));
        return Packet.count(opcode, key, pick(amounts), pick(amounts), expiry).withCas(token());
    }

    private long token() {
        return switch (random.nextInt(8)) {
            case 0, 1 -> BinaryConversation.LAST_TOKEN;
            case 2 -> BinaryConversation.TOKEN_NEVER_ISSUED;
            default -> 0;
        };
    }

    private int flags() {
        return pick(List.of(0, 1, 0xffff, Integer.MIN_VALUE, -1));
    }

    private int expiry() {
        return random.nextInt(12) == 0 ? LONG_AGO : pick(List.of(0, 1000, LONG_AGO - 1));
    }

    private String number() {
        return pick(List.of("0", "9", "100", "4611686018427387904", "18446744073709551616", "-1", "x", ""));
    }

    private String text() {
        return pick(List.of("", "x", "two words", "\r\nEND\r\n", "\0\200\377", "v".repeat(random.nextInt(5000))));
    }

    private <T> T pick(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
