package dev.larder.tools;

import java.io.IOException;

/** Starts other Larder processes for a tool. They end when the tool does. */
public interface Processes {
    /** A node or a router on a free loopback port. */
    interface Server extends AutoCloseable {
        int port();

        long pid();

        default String address() {
            return "127.0.0.1:" + port();
        }

        @Override
        void close();
    }

    Server serve(String verb, String... flags);

    Process run(String jvmFlags, String... arguments) throws IOException;
}
