package dev.larder.simulation.cluster;

import dev.larder.protocol.Output;
import dev.larder.simulation.checks.History;
import dev.larder.simulation.checks.Operation;
import dev.larder.simulation.checks.Violation;
import dev.larder.simulation.world.World;
import java.util.ArrayDeque;
import java.util.List;
import java.util.stream.Stream;

/** Words the operations on a key as Redis's commands on one field of a hash: plain, in a transaction, or in a script. */
final class HashCommands {
    private static final String INCREMENT =
            "return redis.call('hexists', KEYS[1], 'v') == 1 and redis.call('hincrby', KEYS[1], 'v', 1)";

    /** Enough to make the hash a tree, which is changed in place and copied as a stream. */
    private static final String PADDING = "x".repeat(70_000);

    private final World world;

    /** How many replies each open operation has. */
    private final ArrayDeque<Integer> replyCounts = new ArrayDeque<>();

    private int at;

    HashCommands(World world) {
        this.world = world;
    }

    void encode(Operation operation, Output out) {
        String key = operation.key;
        String value = Long.toString(operation.wrote);
        List<String> plain = switch (operation.verb) {
            case SET ->
                world.chance(0.05)
                        ? List.of("hmset", key, "v", value, "padding", PADDING)
                        : List.of("hmset", key, "v", value);
            case ADD -> List.of("hsetnx", key, "v", value);
            case INCR -> List.of("eval", INCREMENT, "1", key);
            case DELETE -> List.of("del", key);
            default -> List.of("hget", key, "v");
        };
        List<List<String>> commands = List.of(plain);
        if (world.chance(0.3)) {
            commands = List.of(
                    List.of("multi"), List.of("exists", world.pick(Workload.STILL_KEYS)), plain, List.of("exec"));
        } else if (world.chance(0.3) && operation.verb != Operation.Verb.INCR) {
            String script = "return redis.call('" + plain.getFirst() + "', KEYS[2], unpack(ARGV))";
            commands = List.of(Stream.concat(
                            Stream.of("eval", script, "2", "{" + key + "}other", key),
                            plain.stream().skip(2))
                    .toList());
        }
        replyCounts.add(commands.size());
        for (List<String> words : commands) {
            out.put("*" + words.size()).endLine();
            words.forEach(
                    word -> out.put("$" + word.length()).endLine().put(word).endLine());
        }
    }

    /** Takes the first open operation's replies off the text if all are there, and fills in its outcome. */
    boolean read(StringBuilder received, Operation operation) {
        at = 0;
        String last = "";
        for (int left = replyCounts.element(); left > 0 && last != null; left--) {
            last = lastValue(received);
        }
        if (last == null) {
            return false;
        }
        received.delete(0, at);
        replyCounts.remove();
        if (last.matches("-(ERR|OOM) .*") && !last.contains("script")) {
            operation.outcome = Operation.Outcome.ERROR;
            operation.error = last;
        } else if (!last.matches("\\+OK|\\$-1|:?\\d+")) {
            throw new Violation("unexpected reply", operation, last);
        } else {
            operation.outcome =
                    last.equals("$-1") || last.equals(":0") ? Operation.Outcome.DECLINED : Operation.Outcome.OK;
            operation.saw = last.length() >= History.VALUE_DIGITS ? Long.parseLong(last.replace(":", "")) : 0;
        }
        return true;
    }

    /** Of an array, its last element. Null if the reply is not whole. */
    private String lastValue(StringBuilder received) {
        String line = line(received);
        if (line != null && line.startsWith("*")) {
            for (int left = Integer.parseInt(line.substring(1)); left > 0 && line != null; left--) {
                line = lastValue(received);
            }
            return line;
        }
        return line != null && line.matches("\\$\\d+") ? line(received) : line;
    }

    private String line(StringBuilder received) {
        int start = at;
        int end = received.indexOf("\r\n", start);
        at = end + 2;
        return end < 0 ? null : received.substring(start, end);
    }
}
