package dev.larder.acceptance.operations;

import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.DebianPackage;
import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.Wire;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;

/** A process that listens on a loopback port, with whatever it needs behind it. */
record Service(Program program, int port, List<Service> backing) implements AutoCloseable {
    static Service node(String... flags) {
        return Role.SERVER.start(flags);
    }

    /** Its long timeout keeps a busy machine from passing for a dead node. */
    static Service router(String nodes, String... flags) {
        int port = Ports.free();
        return launch(port, Program.larder("router", port, with(flags, "--nodes", nodes, "--timeout", "10s")))
                .awaitListening();
    }

    static Service memcached(String... flags) {
        int port = Ports.free();
        List<String> command = new ArrayList<>();
        Collections.addAll(command, DebianPackage.MEMCACHED.require(), "-l", Ports.HOST, "-p", "" + port);
        Collections.addAll(command, with(flags, "-t", "1", "-u", System.getProperty("user.name")));
        return launch(port, command).awaitListening();
    }

    static Service launch(int port, List<String> command) {
        return new Service(new Program(command), port, List.of());
    }

    /** Runs a command that must fail without a stack trace, and returns its output. */
    static String refusal(List<String> command) {
        try (Program program = new Program(command)) {
            assertThat(program.awaitExit()).as("exit status of %s", program).isNotZero();
            assertThat(program.output()).doesNotContain("\tat ", "Unknown option");
            return program.output();
        }
    }

    static String[] with(String[] flags, String... more) {
        return Stream.concat(Stream.of(flags), Stream.of(more)).toArray(String[]::new);
    }

    Service awaitListening() {
        program.await(address() + " accepts connections", () -> Ports.accepts(port));
        return this;
    }

    void awaitLog(String text) {
        program.await("it logs " + text, () -> log().contains(text));
    }

    String address() {
        return Ports.address(port);
    }

    Wire connect() {
        return new Wire(port);
    }

    String log() {
        return program.output();
    }

    /** Sends a signal and returns the exit status. */
    int stop(String signal) {
        program.signal(signal);
        return program.awaitExit();
    }

    @Override
    public void close() {
        program.close();
        backing.forEach(Service::close);
    }
}
