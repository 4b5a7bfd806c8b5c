package dev.larder.simulation.cluster;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.larder.net.runtime.Loop;
import dev.larder.net.socket.StreamSocket;
import dev.larder.protocol.Frames;
import dev.larder.protocol.Output;
import dev.larder.protocol.WireLimits;
import dev.larder.routing.remote.ReplyListener;
import dev.larder.simulation.checks.History;
import dev.larder.simulation.checks.Operation;
import dev.larder.simulation.checks.Violation;
import dev.larder.simulation.world.World;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;

/** One pipelined connection to a router, in the text protocol or in RESP. It records every request in the history. */
public final class Client extends ReplyListener implements Loop.Connecting {
    /** Longer than a shared connection to a node carries. */
    private static final int BIG_BYTES = WireLimits.MAX_SHARED_VALUE_BYTES + 1000;

    private record Awaited(Operation operation, Consumer<Operation> then) {}

    private final World world;
    private final Host router;
    private final History history;
    private final ArrayDeque<Awaited> awaited = new ArrayDeque<>();
    private final Output unsent = new Output(256);
    private final StringBuilder received = new StringBuilder();

    /** Null for the text protocol. */
    private final HashCommands hashes;

    private StreamSocket socket;
    private boolean broken;

    Client(World world, Loop loop, Host router, History history, boolean resp) {
        hashes = resp ? new HashCommands(world) : null;
        this.world = world;
        this.router = router;
        this.history = history;
        loop.connect(router.name, resp ? RouterHost.RESP_PORT : Host.PORT, null, this);
    }

    boolean speaksResp() {
        return hashes != null;
    }

    public boolean isBroken() {
        return broken;
    }

    public int unanswered() {
        return awaited.size();
    }

    public Operation ask(Operation.Verb verb, String key) {
        return ask(verb, key, _ -> {}, _ -> {});
    }

    /** {@code fill} may give the operation a TTL, or the token of a cas. */
    Operation ask(Operation.Verb verb, String key, Consumer<Operation> fill, Consumer<Operation> then) {
        Operation operation = history.begin(verb, key, router.name, this, world.nowNanos());
        fill.accept(operation);
        awaited.add(new Awaited(operation, then));
        if (hashes == null) {
            encode(operation);
        } else {
            hashes.encode(operation, unsent);
        }
        send();
        return operation;
    }

    private void encode(Operation operation) {
        String verb = operation.verb.name().toLowerCase(Locale.ROOT);
        if (operation.wrote == 0) {
            unsent.put(
                            operation.verb == Operation.Verb.FLUSH
                                    ? (operation.key.isEmpty() ? "flush_all" : "flush_prefix " + operation.key)
                                    : verb + " " + operation.key + (operation.verb == Operation.Verb.INCR ? " 1" : ""))
                    .endLine();
            return;
        }
        boolean big = operation.key.startsWith("big");
        String value = operation.wrote + (big && world.chance(0.5) ? "x".repeat(BIG_BYTES) : "");
        String head = verb + " " + operation.key + " " + flagsOf(operation.wrote) + " " + operation.ttlSeconds;
        if (big && operation.verb == Operation.Verb.SET && world.chance(0.5)) {
            Frames.write(
                    value.getBytes(ISO_8859_1),
                    0,
                    value.length(),
                    unsent.put("s" + head).endLine());
            Frames.writeEnd(unsent);
        } else {
            unsent.put(head + " " + value.length()
                            + (operation.verb == Operation.Verb.CAS ? " " + operation.token : ""))
                    .endLine()
                    .put(value)
                    .endLine();
        }
    }

    private static long flagsOf(long value) {
        return value / Operation.STEP;
    }

    private void send() {
        if (socket != null) {
            socket.write(unsent.data, unsent.length);
            socket.flush();
            unsent.clear();
        }
    }

    @Override
    public void connected(StreamSocket opened) {
        socket = opened;
        opened.start(this);
        send();
    }

    @Override
    public void failed(String reason, boolean refused) {
        broken = true;
    }

    @Override
    protected void broke(String reason) {
        broken = true;
        socket.close();
    }

    @Override
    public void received(StreamSocket.Arrival arrival) {
        byte[] bytes = new byte[arrival.length()];
        arrival.copyTo(bytes, 0);
        received.append(new String(bytes, ISO_8859_1));
        while (hashes != null && !awaited.isEmpty() && hashes.read(received, awaited.element().operation)) {
            Awaited first = awaited.remove();
            first.operation.endNanos = world.nowNanos();
            world.note(first.operation.toString());
            first.then.accept(first.operation);
        }
        for (int end; hashes == null && (end = replyEnd()) >= 0; ) {
            String reply = received.substring(0, end - 1);
            received.delete(0, end + 1);
            Awaited first = awaited.remove();
            record(first.operation, reply);
            first.then.accept(first.operation);
        }
    }

    /** The place of the first reply's last byte, or -1 if that has yet to come. */
    private int replyEnd() {
        boolean isValue = received.length() > 0 && received.charAt(0) == 'V';
        int at = received.indexOf(isValue ? "\r\nEND\r\n" : "\r\n");
        return at < 0 ? -1 : at + (isValue ? 6 : 1);
    }

    private void record(Operation operation, String reply) {
        operation.endNanos = world.nowNanos();
        operation.outcome = switch (reply) {
            case "END", "NOT_FOUND", "NOT_STORED", "EXISTS" -> Operation.Outcome.DECLINED;
            default -> reply.startsWith("SERVER_ERROR ") ? Operation.Outcome.ERROR : Operation.Outcome.OK;
        };
        if (operation.outcome == Operation.Outcome.ERROR) {
            operation.error = reply;
        } else if (reply.startsWith("VALUE ")) {
            readValue(operation, reply);
        } else if (operation.outcome == Operation.Outcome.OK && operation.verb == Operation.Verb.INCR) {
            operation.saw = Long.parseLong(reply);
        } else if (operation.outcome == Operation.Outcome.OK
                && !List.of("STORED", "DELETED", "OK").contains(reply)) {
            throw new Violation("unexpected reply", operation, reply);
        }
        if (world.traces()) {
            world.note("    " + operation);
        }
    }

    private static void readValue(Operation operation, String reply) {
        int valueAt = reply.indexOf('\n') + 1;
        String[] head = reply.substring(0, valueAt - 2).split(" ", -1);
        operation.saw = Long.parseLong(reply, valueAt, valueAt + History.VALUE_DIGITS, 10);
        operation.token = head.length > 4 ? Long.parseLong(head[4]) : 0;
        if (!head[1].equals(operation.key) || Long.parseLong(head[2]) != flagsOf(operation.saw)) {
            throw new Violation("wrong key or flags", operation, String.join(" ", head));
        }
    }
}
