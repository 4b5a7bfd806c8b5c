package dev.larder.acceptance.release;

import static dev.larder.acceptance.release.LinkTranscript.HEX;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Routers and nodes are upgraded one by one, so each must work with the other's released version. */
class ReleasedLinkTest {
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
            var node = servers.own(new LinkConnection(
                    LinkTranscript.startNode(servers, transcript.login()).port()));
            transcript.opening().forEach(exchange -> replay(node, transcript, exchange, "the opening"));
            transcript
                    .steps()
                    .forEach(step -> step.link().forEach(exchange -> replay(node, transcript, exchange, step.asked())));
        }
    }

    @ParameterizedTest
    @MethodSource("transcripts")
    void aRouterSendsTheReleasedRequestsAndUnderstandsTheReleasedReplies(LinkTranscript transcript) throws Exception {
        var node = new ReplayedNode(transcript.login());
        node.expect(transcript.opening());
        try (var servers = new Servers(Build.PRESENT)) {
            LinkListener listener = servers.own(new LinkListener(node::newConnection));
            Larder router = LinkTranscript.startRouter(servers, listener, transcript.login());
            node.assertWasSent(transcript.opening().subList(0, transcript.login() ? 2 : 1), "the greeting and login");
            for (LinkTranscript.Step step : transcript.steps()) {
                node.expect(step.link());

                String answer = LinkTranscript.ask(router, step.asked());

                node.assertWasSent(step.link(), step.asked());
                if (step.asked().startsWith("stats")) {
                    assertThat(answer.lines())
                            .containsAll(step.answered().lines().toList());
                } else {
                    assertThat(answer).as("the answer to %s", step.asked()).isEqualTo(step.answered());
                }
            }
        }
    }

    private static void replay(
            LinkConnection node, LinkTranscript transcript, LinkTranscript.Exchange exchange, String what) {
        byte[] request = HEX.parseHex(exchange.request());
        byte[] reply = node.ask(request);
        if (LinkFrames.isGreeting(request)) {
            assertThat(HEX.formatHex(reply)).as("the greeting").isEqualTo(exchange.reply());
            return;
        }
        LinkFrames.Reply present = LinkFrames.Reply.of(reply);
        LinkFrames.Reply released = LinkFrames.Reply.of(HEX.parseHex(exchange.reply()));
        assertThat(present)
                .as(what)
                .usingRecursiveComparison()
                .ignoringFields("cas", "ttlMillis", "idleSeconds", "number", "body")
                .isEqualTo(released);
        assertThat(token(present.cas())).as("the CAS token for %s", what).isEqualTo(token(released.cas()));
        assertThat(present.ttlMillis())
                .as("the TTL for %s", what)
                .isCloseTo(released.ttlMillis(), within(released.ttlMillis() < 0 ? 0 : SLACK_SECONDS * 1000));
        assertThat(present.idleSeconds()).as("the idle time for %s", what).isBetween(0L, SLACK_SECONDS);
        // A read that asks for details gets the item's deadline as its number, in Unix milliseconds.
        boolean isDeadline = released.number() > transcript.unixMillis();
        assertThat(present.number())
                .as("the number for %s", what)
                .isCloseTo(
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

    /** The figures of each client's item, with its two times as the hours between them. */
    private static List<String> listed(LinkFrames.Reply reply) {
        List<String> items = new ArrayList<>();
        ByteBuffer in = ByteBuffer.wrap(reply.body().getBytes(ISO_8859_1));
        while (in.hasRemaining()) {
            String key = readString(in);
            long expirySeconds = in.getLong();
            long hours = Math.round((expirySeconds - in.getLong()) / 3600.0);
            items.add("%s hours=%d cas=%d size=%d fetched=%d"
                    .formatted(key, hours, in.getLong(), in.getLong(), in.get()));
        }
        items.removeIf(item -> item.startsWith("~larder~"));
        return items;
    }

    private static String readString(ByteBuffer in) {
        byte[] bytes = new byte[in.getInt()];
        in.get(bytes);
        return new String(bytes, ISO_8859_1);
    }
}
