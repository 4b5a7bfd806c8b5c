package dev.larder.acceptance.release;

import static dev.larder.acceptance.release.LinkTranscript.HEX;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.UnaryOperator;

/**
 * Stands in for a released node, and answers a recorded request with its recorded reply. A router may send more than
 * the released one did. Such a request is answered as by a node of link version 1 that evicts every item at once.
 */
final class ReplayedNode {
    private static final String OK = "00000003000000";
    private static final String NOT_FOUND = "00000003010000";
    private static final String UNKNOWN_COMMAND = "00000003130000";
    private static final String UNAUTHENTICATED = "00000003180000";

    private final boolean wantsLogin;
    private final Map<String, String> replies = new ConcurrentHashMap<>();
    private final List<String> requests = new CopyOnWriteArrayList<>();

    ReplayedNode(boolean wantsLogin) {
        this.wantsLogin = wantsLogin;
    }

    /** Adds these replies, and forgets the requests so far. */
    void expect(List<LinkTranscript.Exchange> exchanges) {
        requests.clear();
        exchanges.forEach(exchange -> replies.put(asUnderstood(exchange.request()), exchange.reply()));
    }

    void assertWasSent(List<LinkTranscript.Exchange> exchanges, String what) {
        exchanges.forEach(exchange ->
                assertThat(requests).as("the requests for %s", what).contains(asUnderstood(exchange.request())));
    }

    UnaryOperator<byte[]> newConnection() {
        return new UnaryOperator<>() {
            private boolean loggedIn = !wantsLogin;

            @Override
            public byte[] apply(byte[] request) {
                String understood = asUnderstood(HEX.formatHex(request));
                requests.add(understood);
                String recorded = replies.get(understood);
                loggedIn |= recorded != null && LinkFrames.op(request) == LinkFrames.LOG_IN;
                if (!loggedIn && !LinkFrames.isGreeting(request)) {
                    return HEX.parseHex(UNAUTHENTICATED);
                }
                return HEX.parseHex(recorded != null ? recorded : unrecordedReply(LinkFrames.op(request)));
            }
        };
    }

    private static String asUnderstood(String request) {
        return HEX.formatHex(LinkFrames.withoutLaterOptions(HEX.parseHex(request)));
    }

    private static String unrecordedReply(int op) {
        if (op < 1 || op > LinkFrames.LAST_OP) {
            return UNKNOWN_COMMAND;
        }
        return op == LinkFrames.STORE ? OK : NOT_FOUND;
    }
}
