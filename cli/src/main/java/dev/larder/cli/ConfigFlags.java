package dev.larder.cli;

import static java.util.Objects.requireNonNull;

import dev.larder.net.StartupException;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** The flags that take a router's settings from a file. */
final class ConfigFlags {
    @Option(
            names = "--config",
            paramLabel = "FILE",
            description = "Take settings from this YAML file, and again on SIGHUP. Flags given here win.")
    @Nullable
    Path file;

    @Option(names = "--check", description = "Check the settings and exit, without listening.")
    boolean checkOnly;

    @Spec(Spec.Target.MIXEE)
    @Nullable
    CommandSpec spec;

    private ConfigFile contents = ConfigFile.NONE;

    /**
     * Makes {@code larder} parse the settings of the file that {@code line} names as if they were flags. The line itself
     * is left alone, because {@code -d} and a reload use it again.
     */
    @SuppressWarnings("JdkObsolete") // picocli hands over a Stack.
    static void attachFile(CommandLine larder, String[] line) {
        if (!line[0].equals("router") || !namesFile(line)) {
            return;
        }
        ConfigFile contents = ConfigFile.namedIn(List.of(line).subList(1, line.length));
        CommandLine router = routerOf(larder);
        router.<RouterCommand>getCommand().config.contents = contents;
        router.getCommandSpec().preprocessor((pending, _, _, _) -> {
            pending.addAll(contents.arguments().reversed());
            return false;
        });
    }

    private static boolean namesFile(String[] line) {
        for (String word : line) {
            if (word.startsWith("--config")) {
                return true;
            }
        }
        return false;
    }

    static CommandLine routerOf(CommandLine larder) {
        return requireNonNull(larder.getSubcommands().get("router"));
    }

    /** Puts the file and line before a complaint that begins with a flag, if that is where the flag came from. */
    static String withPlace(CommandLine command, String complaint) {
        String place = command.getCommand() instanceof RouterCommand router
                ? router.config.contents.places().get(complaint.split("[ ,:]", 2)[0])
                : null;
        return place == null ? complaint : place + ": " + complaint;
    }

    /** Returns the command as it would be if started now, and warns of the changes that a reload cannot apply. */
    RouterCommand reread() {
        CommandSpec running = requireNonNull(spec);
        String[] line =
                running.root().commandLine().getParseResult().originalArgs().toArray(String[]::new);
        CommandLine larder = Main.commandLine("router");
        attachFile(larder, line);
        try {
            larder.parseArgs(line);
        } catch (ParameterException e) {
            throw new StartupException(file + ": " + e.getMessage(), e);
        }
        CommandLine fresh = routerOf(larder);
        List<String> keys = changesThatNeedRestart(running, fresh.getCommandSpec());
        if (!keys.isEmpty()) {
            LoggerFactory.getLogger(ConfigFlags.class)
                    .warn("{}: a restart is needed to change {}", file, String.join(", ", keys));
        }
        return fresh.getCommand();
    }

    private static List<String> changesThatNeedRestart(CommandSpec running, CommandSpec fresh) {
        CommandSpec reloadable = CommandSpec.forAnnotatedObject(new AdaptiveFlags());
        return running.options().stream()
                .map(OptionSpec::longestName)
                .filter(flag -> reloadable.findOption(flag) == null)
                .filter(flag -> !running.findOption(flag)
                        .stringValues()
                        .equals(fresh.findOption(flag).stringValues()))
                .map(flag -> flag.substring(2))
                .toList();
    }
}
