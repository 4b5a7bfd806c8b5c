package dev.larder.tools.lab;

import dev.larder.tools.load.BenchFailure;
import dev.larder.tools.load.Load;
import dev.larder.tools.load.Protocol;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;

/** A kind of server, and its command line. */
public enum Contender {
    LARDER("larder"),
    MEMCACHED("memcached"),
    REDIS("redis-server");

    static final String HOST = "127.0.0.1";

    private static final int SPARE_CONNECTIONS = 256;

    private final String program;

    Contender(String program) {
        this.program = program;
    }

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }

    String program(String launcher) {
        return this == LARDER
                ? launcher
                : Machine.find(program)
                        .orElseThrow(() -> new BenchFailure(program + " is not on the PATH; install it, or leave "
                                + label() + " out of --servers"));
    }

    /** The protocol asked for, or else the nearest that it has. */
    Protocol speaks(Protocol asked) {
        return this == REDIS && !asked.isResp()
                ? Protocol.RESP
                : this == MEMCACHED && asked.isResp() ? Protocol.TEXT : asked;
    }

    List<String> flags(Setup setup, Load load, int port, int instance) {
        // Twice over, because one round's connections may still be closing when the next round's arrive.
        int connections = 2 * load.clients().connections() + SPARE_CONNECTIONS;
        int files = (int) Math.min(connections, Machine.fileLimit() - SPARE_CONNECTIONS / 2);
        var flags = new ArrayList<Object>();
        switch (this) {
            case REDIS ->
                Collections.addAll(
                        flags,
                        "--bind",
                        HOST,
                        "--port",
                        port,
                        "--save",
                        "",
                        "--appendonly",
                        "no",
                        "--maxmemory",
                        setup.mebibytesEach() + "mb",
                        "--maxmemory-policy",
                        "allkeys-lru",
                        "--maxclients",
                        files);
            case MEMCACHED -> Collections.addAll(flags, "-p", port, "-U", 0, "-u", System.getProperty("user.name"));
            case LARDER -> {
                boolean resp = load.protocol().isResp();
                Collections.addAll(flags, "server", "-p", resp ? 0 : port, "--resp-port", resp ? port : 0);
                if (setup.pinsThreads()) {
                    Collections.addAll(flags, "--pin", Machine.list(setup.cpusInTurn(instance * setup.threads())));
                }
            }
        }
        if (this != REDIS) {
            long itemMebibytes = 1 + ((load.largestValueBytes() + 1024L) >> 20);
            Collections.addAll(
                    flags,
                    "-l",
                    HOST,
                    "-m",
                    setup.mebibytesEach(),
                    "-t",
                    setup.threads(),
                    "-c",
                    files,
                    "-I",
                    itemMebibytes + "m");
            if (setup.requestsPerEvent() > 0) {
                Collections.addAll(flags, "-R", setup.requestsPerEvent());
            }
        }
        return flags.stream().map(String::valueOf).toList();
    }
}
