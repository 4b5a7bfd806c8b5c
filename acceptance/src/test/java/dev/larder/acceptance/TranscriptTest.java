package dev.larder.acceptance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.larder.acceptance.fixture.Target;
import dev.larder.acceptance.fixture.Wire;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

class TranscriptTest {
    private static final String CLOSED = "(closed)";

    @TestFactory
    Stream<DynamicTest> everyTargetFollowsTheTranscripts() throws IOException {
        return forEachTranscript(List.of(Target.values()), (target, transcript) -> {
            try (Wire wire = target.connectToEmptyCache()) {
                play(target, transcript, wire, wire::send);
            }
        });
    }

    @TestFactory
    Stream<DynamicTest> repliesAreTheSameWhenRequestsAreSplitAtEveryByte() throws IOException {
        // Every router reads its clients with the same code.
        return forEachTranscript(
                List.of(Target.NODE, Target.ROUTER_OVER_NODES, Target.MEMCACHED), (target, transcript) -> {
                    try (Wire wire = target.connectToEmptyCache();
                            Wire pacer = target.connect()) {
                        play(target, transcript, wire, request -> trickle(request, wire, pacer));
                    }
                });
    }

    private static Stream<DynamicTest> forEachTranscript(List<Target> targets, BiConsumer<Target, Transcript> test)
            throws IOException {
        List<Transcript> transcripts = Transcript.load("text-and-meta.transcripts");
        return targets.stream()
                .flatMap(target -> transcripts.stream()
                        .filter(transcript -> transcript.appliesTo(target))
                        .map(transcript -> DynamicTest.dynamicTest(target + ": " + transcript.name(), () -> {
                            assumeTrue(
                                    !transcript.needsCurrentMemcached(target) || Target.isMemcachedCurrent(),
                                    "needs MEMCACHED to name a build of 1.6.45");
                            test.accept(target, transcript);
                        })));
    }

    private static void play(Target target, Transcript transcript, Wire wire, Consumer<String> sender) {
        Placeholders placeholders = new Placeholders();
        for (Transcript.Step step : transcript.steps()) {
            String request = placeholders.expand(step.request());
            String place = "%s: %s%nafter sending%n%s".formatted(target, transcript.name(), request);
            sender.accept(request);
            for (String expected : step.replies()) {
                if (expected.equals(CLOSED)) {
                    assertThat(wire.readToEnd()).as(place).isEmpty();
                    return;
                }
                String actual = readLine(wire, place);
                assertThat(placeholders.matches(expected, actual))
                        .withFailMessage(
                                "%sexpected \"%s\" but got \"%s\"", place, placeholders.expand(expected), actual)
                        .isTrue();
            }
        }
        assertThat(wire.ask("mn"))
                .as("%s: %s: nothing more is sent", target, transcript.name())
                .isEqualTo("MN");
    }

    private static String readLine(Wire wire, String place) {
        try {
            return wire.readLine();
        } catch (UncheckedIOException e) {
            throw new AssertionError(place + "a reply is missing", e);
        }
    }

    /** A round trip on a second connection gives the server time to read each byte alone, with no sleep. */
    private static void trickle(String request, Wire wire, Wire pacer) {
        for (int i = 0; i < request.length(); i++) {
            try {
                wire.send(request.substring(i, i + 1));
            } catch (UncheckedIOException closedByServer) {
                // The replies decide whether it was right to close.
                return;
            }
            assertThat(pacer.ask("mn")).isEqualTo("MN");
        }
    }
}
