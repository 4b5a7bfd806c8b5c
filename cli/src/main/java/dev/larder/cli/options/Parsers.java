package dev.larder.cli.options;

import dev.larder.routing.NodeAddress;
import java.time.Duration;
import picocli.CommandLine;

/** The rules by which every verb's flags are read, from the command line and from a file alike. */
public final class Parsers {
    private Parsers() {}

    /** Applies them to the command and to the subcommands that it has by now. */
    public static CommandLine configure(CommandLine command) {
        return command.registerConverter(Duration.class, Quantities::duration)
                .registerConverter(NodeAddress.class, Quantities::node)
                .setCaseInsensitiveEnumValuesAllowed(true)
                .setOverwrittenOptionsAllowed(true)
                .setExpandAtFiles(false);
    }
}
