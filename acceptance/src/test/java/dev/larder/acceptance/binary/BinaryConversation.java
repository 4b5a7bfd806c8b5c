package dev.larder.acceptance.binary;

import dev.larder.acceptance.fixture.Wire;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** Sends batches, and puts the replies in a form that servers can agree on. A reply's opaque is its request's index. */
final class BinaryConversation {
    /** In a request, stands for the last CAS token that this server showed for the key. */
    static final long LAST_TOKEN = -1;

    static final long TOKEN_NEVER_ISSUED = -2;

    private final Wire wire;
    private final Consumer<String> sender;
    private final Map<String, List<Long>> tokensByKey = new HashMap<>();

    BinaryConversation(Wire wire) {
        this(wire, wire::send);
    }

    BinaryConversation(Wire wire, Consumer<String> sender) {
        this.wire = wire;
        this.sender = sender;
    }

    List<Packet> exchange(Packet... requests) {
        return exchange(List.of(requests));
    }

    List<Packet> exchange(List<Packet> requests) {
        StringBuilder bytes = new StringBuilder();
        for (int i = 0; i < requests.size(); i++) {
            bytes.append(withRealToken(requests.get(i)).withOpaque(i).encode());
        }
        sender.accept(bytes + Packet.of(Opcode.NOOP).withOpaque(requests.size()).encode());
        List<Packet> replies = new ArrayList<>();
        for (Packet reply = Packet.read(wire); reply.opaque() != requests.size(); reply = Packet.read(wire)) {
            replies.add(comparable(requests.get(reply.opaque()).key(), reply));
        }
        return replies;
    }

    private Packet withRealToken(Packet request) {
        return request.cas() == LAST_TOKEN
                ? request.withCas(tokensByKey
                        .getOrDefault(request.key(), List.of(TOKEN_NEVER_ISSUED))
                        .getLast())
                : request;
    }

    private Packet comparable(String key, Packet reply) {
        if (reply.opcode() == Opcode.VERSION) {
            return reply.withValue(reply.value().replaceFirst("^1\\.6\\.\\d+$", "1.6.N"));
        }
        // memcached pads a counter that shrinks.
        boolean padded = !reply.extras().isEmpty() && reply.value().matches("\\d+ +");
        return reply.withValue(padded ? reply.value().stripTrailing() : reply.value())
                .withCas(ordinal(key, reply.cas()));
    }

    /** Numbers a key's tokens by first sight, so servers agree when their tokens change at the same moments. */
    private long ordinal(String key, long token) {
        if (token == 0) {
            return 0;
        }
        List<Long> tokens = tokensByKey.computeIfAbsent(key, _ -> new ArrayList<>());
        if (!tokens.contains(token)) {
            tokens.add(token);
        }
        return tokens.indexOf(token) + 1L;
    }
}
