package dev.larder.acceptance.release;

import static dev.larder.acceptance.release.LinkTranscript.HEX;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Routers and nodes are upgraded one by one, so each must work with the other's released version. */
class ReleasedLinkTest {
    private static final String NOT_FOUND = "00000003010000";
    private static final long SLACK_SECONDS = 200;

    static List<Arguments> transcripts() throws IOException {
        List<Arguments> transcripts = new ArrayList<>();
        for (Release release : Release.all()) {
            for (String name : List.of("link/commands.json", "link/login.json")) {
                transcripts.add(Arguments.of(Named.of(release + " " + name, release.read(name, LinkTranscript.class))));
            }
        }
        return transcripts;
    }

    @ParameterizedTest
    @MethodSource("transcripts")
    void aNodeAnswersAReleasedRouterAsTheReleasedNodeDid(LinkTranscript transcript) throws Exception {
        try (var servers = new Servers(Build.PRESENT)) {
            var node = servers.own(new LinkConnection(LinkTranscript.startNode(servers, transcript.login()).port()));
            transcript.opening().forEach(exchange -> replay(node, transcript, exchange, "the opening"));
            transcript.steps().forEach(step -> step.link().forEach(exchange -> replay(node, transcript, exchange, step.asked())));
        }
    }

    @ParameterizedTest
    @MethodSource("transcripts")
    void aRouterSendsTheReleasedRequestsAndUnderstandsTheReleasedReplies(LinkTranscript transcript) throws Exception {
        Map<String, String> replies = new ConcurrentHashMap<>();
        transcript.opening().forEach(exchange -> replies.put(exchange.request(), exchange.reply()));
        List<String> sent = new CopyOnWriteArrayList<>();
        try (var servers = new Servers(Build.PRESENT)) {
            LinkListener node = servers.own(new LinkListener(request -> {
                sent.add(HEX.formatHex(request));
                return HEX.parseHex(replies.getOrDefault(HEX.formatHex(request), NOT_FOUND));
            }));
            Larder router = LinkTranscript.startRouter(servers, node, transcript.login());
            assertThat(sent).as("the opening").startsWith(transcript.opening().stream()
                    .limit(transcript.login() ? 2 : 1).map(LinkTranscript.Exchange::request).toArray(String[]::new));
            for (LinkTranscript.Step step : transcript.steps()) {
                sent.clear();
                step.link().forEach(exchange -> replies.put(exchange.request(), exchange.reply()));

                String answer = LinkTranscript.ask(router, step.asked());

                step.link().forEach(exchange -> assertThat(sent).as("the requests for %s", step.asked()).contains(exchange.request()));
                if (step.asked().startsWith("stats")) {
                    assertThat(answer.lines()).containsAll(step.answered().lines().toList());
                } else {
                    assertThat(answer).as("the answer to %s", step.asked()).isEqualTo(step.answered());
                }
            }
        }
    }

    private static void replay(LinkConnection node, LinkTranscript transcript, LinkTranscript.Exchange exchange, String what) {
        byte[] request = HEX.parseHex(exchange.request());
        byte[] reply = node.ask(request);
        if (LinkFrames.isGreeting(request)) {
            assertThat(HEX.formatHex(reply)).as("the greeting").isEqualTo(exchange.reply());
            return;
        }
        LinkFrames.Reply present = LinkFrames.Reply.of(reply);
        LinkFrames.Reply released = LinkFrames.Reply.of(HEX.parseHex(exchange.reply()));
        assertThat(present).as(what).usingRecursiveComparison()
                .ignoringFields("cas", "ttlMillis", "idleSeconds", "number", "body").isEqualTo(released);
        assertThat(token(present.cas())).as("the CAS token for %s", what).isEqualTo(token(released.cas()));
        assertThat(present.ttlMillis()).as("the TTL for %s", what)
                .isCloseTo(released.ttlMillis(), within(released.ttlMillis() < 0 ? 0 : SLACK_SECONDS * 1000));
        assertThat(present.idleSeconds()).as("the idle time for %s", what).isBetween(0L, SLACK_SECONDS);
        // A read that asks for details gets the item's deadline as its number, in Unix milliseconds.
        boolean isDeadline = released.number() > transcript.unixMillis();
        assertThat(present.number()).as("the number for %s", what).isCloseTo(
                released.number() + (isDeadline ? System.currentTimeMillis() - transcript.unixMillis() : 0),
                within(isDeadline ? SLACK_SECONDS * 1000 : 0));
        switch (LinkFrames.op(request)) {
            case LinkFrames.STATS -> assertThat(statNames(present)).as(what).containsAll(statNames(released));
            case LinkFrames.SCAN -> assertThat(listed(present)).as(what).isEqualTo(listed(released));
            default -> assertThat(present.body()).as(what).isEqualTo(released.body());
        }
    }

    private static String token(long cas) {
        return cas == 0 || (cas >= 4242 && cas <= 4244) ? Long.toString(cas) : "the node's own";
    }

    private static List<String> statNames(LinkFrames.Reply reply) {
        List<String> names = new ArrayList<>();
        for (ByteBuffer in = ByteBuffer.wrap(reply.body().getBytes(ISO_8859_1)); in.hasRemaining(); readString(in)) {
            names.add(readString(in));
        }
        return names;
    }

    /** Each item's figures, with its two times as the hours between them. */
    private static List<String> listed(LinkFrames.Reply reply) {
        List<String> items = new ArrayList<>();
        ByteBuffer in = ByteBuffer.wrap(reply.body().getBytes(ISO_8859_1));
        while (in.hasRemaining()) {
            String key = readString(in);
            long expirySeconds = in.getLong();
            long hours = Math.round((expirySeconds - in.getLong()) / 3600.0);
            items.add("%s hours=%d cas=%d size=%d fetched=%d".formatted(key, hours, in.getLong(), in.getLong(), in.get()));
        }
        return items;
    }

    private static String readString(ByteBuffer in) {
        byte[] bytes = new byte[in.getInt()];
        in.get(bytes);
        return new String(bytes, ISO_8859_1);
    }
}
