package dev.larder.acceptance.operations;

import dev.larder.acceptance.fixture.Ports;
import dev.larder.acceptance.fixture.Program;
import java.util.List;

/** The two verbs that face clients. A router gets one stock memcached node, which starts quickly. */
enum Role {
    SERVER,
    ROUTER;

    Service start(String... flags) {
        return launch(flags).awaitListening();
    }

    Service launch(String... flags) {
        int port = Ports.free();
        if (this == SERVER) {
            return Service.launch(port, Program.larder("server", port, flags));
        }
        Service node = Service.memcached();
        List<String> command = Program.larder("router", port, Service.with(flags, "--nodes", node.address()));
        return new Service(new Program(command), port, List.of(node));
    }
}
