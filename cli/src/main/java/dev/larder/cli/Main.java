package dev.larder.cli;

import static java.util.Objects.requireNonNull;

import dev.larder.cli.analyse.DoctorCommand;
import dev.larder.cli.analyse.PlanCommand;
import dev.larder.cli.analyse.ProfileCommand;
import dev.larder.cli.analyse.SimulateCommand;
import dev.larder.cli.bench.BenchCommand;
import dev.larder.cli.cluster.ClusterCommand;
import dev.larder.cli.config.ConfigFlags;
import dev.larder.cli.options.Parsers;
import dev.larder.cli.options.UsageException;
import dev.larder.cli.serve.RehearseCommand;
import dev.larder.cli.serve.RouterCommand;
import dev.larder.cli.serve.ServerCommand;
import dev.larder.cli.serve.UpCommand;
import dev.larder.net.StartupException;
import dev.larder.net.runtime.Transport;
import dev.larder.protocol.Versions;
import java.security.Security;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** Picks the verb, and turns a user's mistake into one line and an exit code. */
@Command(
        name = "larder",
        description = {
            "A distributed memory cache that replaces memcached and the proxy in front of it.",
            "",
            "Start with: larder up",
            "For a verb's flags: larder help VERB",
            ""
        },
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
        String[] line = withHelpAsFlag(arguments);
        if (Set.of("up", "server", "router").contains(line[0])) {
            // Loading the native transport takes as long as reading the flags, and can go on beside it.
            Thread.ofPlatform().daemon().start(Transport::best);
        }
        System.exit(run(line));
    }

    /** Turns {@code help cluster add} into {@code cluster add --help}. No words at all ask for help too. */
    private static String[] withHelpAsFlag(String[] line) {
        return line.length > 0 && !line[0].equals("help")
                ? line
                : Stream.concat(Stream.of(line).skip(1), Stream.of("--help")).toArray(String[]::new);
    }

    private static int run(String[] line) {
        CommandLine larder = commandLine(line[0]);
        CommandLine verb = larder.getSubcommands().get(line[0]);
        try {
            if (verb != null) {
                ConfigFlags.attach(
                        verb,
                        requireNonNull(verbs().get(line[0])),
                        List.of(line).subList(1, line.length));
            }
        } catch (StartupException mistake) {
            larder.getErr().println("larder: " + mistake.getMessage());
            return BAD_USAGE;
        }
        return larder.execute(line);
    }

    private static Map<String, Supplier<Object>> verbs() {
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
        return verbs;
    }

    /** Reading a verb's flags takes start-up time, so all verbs are read only if the word is none of them. */
    static CommandLine commandLine(String word) {
        Map<String, Supplier<Object>> verbs = verbs();
        if (verbs.containsKey(word)) {
            verbs.keySet().retainAll(Set.of(word));
        }
        var larder = new CommandLine(new Main());
        verbs.values().forEach(verb -> larder.addSubcommand(verb.get()));
        GroupedHelp.install(larder);
        return Parsers.configure(larder)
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
