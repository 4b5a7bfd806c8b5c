package dev.larder.cli;

import dev.larder.net.StartupException;
import dev.larder.net.runtime.Transport;
import dev.larder.protocol.Versions;
import dev.larder.routing.NodeAddress;
import java.security.Security;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Set;
import java.util.function.Supplier;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** Picks the verb, and turns a user's mistake into one line and an exit code. */
@Command(
        name = "larder",
        description = "A distributed memory cache that replaces memcached and the proxy in front of it.",
        version = "larder " + Versions.LARDER + " (memcached " + Versions.MEMCACHED + ")",
        mixinStandardHelpOptions = true,
        scope = CommandLine.ScopeType.INHERIT,
        sortOptions = false,
        usageHelpAutoWidth = true)
public final class Main {
    private static final int CANNOT_START = 1;
    private static final int BAD_USAGE = 2;

    private Main() {}

    public static void main(String[] arguments) {
        // A node that comes back under a new address must be found there at once.
        Security.setProperty("networkaddress.cache.ttl", "1");
        Security.setProperty("networkaddress.cache.negative.ttl", "1");
        System.setProperty("picocli.converters.excludes", "java\\.(sql|time)\\..*");
        String[] line = arguments.length == 0 ? new String[] {"--help"} : arguments;
        if (Set.of("up", "server", "router").contains(line[0])) {
            // Loading the native transport takes as long as reading the flags, and can go on beside it.
            Thread.ofPlatform().daemon().start(Transport::best);
        }
        System.exit(run(line));
    }

    private static int run(String[] line) {
        CommandLine larder = commandLine(line[0]);
        try {
            ConfigFlags.attachFile(larder, line);
        } catch (StartupException mistake) {
            larder.getErr().println("larder: " + mistake.getMessage());
            return BAD_USAGE;
        }
        return larder.execute(line);
    }

    /** Reading a verb's flags takes start-up time, so all verbs are read only if the word is none of them. */
    static CommandLine commandLine(String word) {
        var verbs = new LinkedHashMap<String, Supplier<Object>>();
        verbs.put("up", UpCommand::new);
        verbs.put("server", ServerCommand::new);
        verbs.put("router", RouterCommand::new);
        verbs.put("cluster", ClusterCommand::new);
        verbs.put("profile", ProfileCommand::new);
        verbs.put("plan", PlanCommand::new);
        verbs.put("simulate", SimulateCommand::new);
        verbs.put("bench", BenchCommand::new);
        verbs.put("doctor", DoctorCommand::new);
        verbs.put("completion", CompletionCommand::new);
        verbs.put("rehearse", RehearseCommand::new);
        if (verbs.containsKey(word)) {
            verbs.keySet().retainAll(Set.of(word));
        }
        var larder = new CommandLine(new Main());
        verbs.values().forEach(verb -> larder.addSubcommand(verb.get()));
        return larder.registerConverter(Duration.class, Quantities::duration)
                .registerConverter(NodeAddress.class, Quantities::node)
                .setCaseInsensitiveEnumValuesAllowed(true)
                .setOverwrittenOptionsAllowed(true)
                .setExpandAtFiles(false)
                .setParameterExceptionHandler(Main::badUsage)
                .setExecutionExceptionHandler((failure, command, _) -> {
                    if (!(failure instanceof StartupException)) {
                        throw failure;
                    }
                    command.getErr()
                            .println("larder: " + ConfigFlags.withPlace(command, String.valueOf(failure.getMessage())));
                    return failure instanceof UsageException ? BAD_USAGE : CANNOT_START;
                });
    }

    private static int badUsage(CommandLine.ParameterException mistake, String[] arguments) {
        CommandLine command = mistake.getCommandLine();
        String hint = "see \"" + command.getCommandSpec().qualifiedName() + " --help\"";
        if (mistake instanceof CommandLine.UnmatchedArgumentException unmatched
                && !unmatched.getSuggestions().isEmpty()) {
            hint = "did you mean " + unmatched.getSuggestions().getFirst() + "?";
        }
        command.getErr().println("larder: " + mistake.getMessage() + "; " + hint);
        return BAD_USAGE;
    }
}
