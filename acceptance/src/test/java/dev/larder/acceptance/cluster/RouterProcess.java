package dev.larder.acceptance.cluster;

import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import dev.larder.acceptance.fixture.Text;
import dev.larder.acceptance.fixture.Wire;
import java.util.Collections;
import java.util.List;

/** An adaptive router with its own ports and state folder, which a test can kill, freeze and start again. */
final class RouterProcess implements AutoCloseable {
    private final int port = Ports.free();
    private final int httpPort = Ports.free();
    private final List<String> command;
    private Program program;

    RouterProcess(List<String> flags) {
        command = Program.larder("router", port, "-t", "2", "--http-port", "" + httpPort);
        Collections.addAll(command, "--state-dir", Program.newDirectory("state").toString());
        command.addAll(flags);
        program = new Program(command);
    }

    RouterProcess awaitListening() {
        program.await("the router listens", () -> Ports.accepts(port) && Ports.accepts(httpPort));
        return this;
    }

    RouterProcess awaitServing() {
        awaitListening();
        try (Wire wire = connect()) {
            program.await(
                    "the router takes writes",
                    () -> Text.set(wire, "ready", "1").equals("STORED"));
        }
        return this;
    }

    String address() {
        return Ports.address(port);
    }

    Wire connect() {
        return new Wire(port);
    }

    Admin admin() {
        return new Admin(httpPort);
    }

    String log() {
        return program.output();
    }

    void awaitLog(String text) {
        program.await("it logs " + text, () -> log().contains(text));
    }

    void signal(String name) {
        program.signal(name);
    }

    void kill() {
        program.close();
    }

    void restart() {
        kill();
        program = new Program(command);
        awaitListening();
    }

    @Override
    public void close() {
        kill();
    }
}
