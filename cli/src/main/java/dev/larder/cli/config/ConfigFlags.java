package dev.larder.cli.config;

import static java.util.Objects.requireNonNull;

import dev.larder.cli.options.Parsers;
import dev.larder.net.StartupException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** The flags that take a node's or a router's settings from a file. */
public final class ConfigFlags {
    @Option(
            names = "--config",
            paramLabel = "FILE",
            description = "Take settings from this file: Larder's YAML, memcached.conf for a node, or twemproxy's YAML"
                    + " for a router. Flags given here win.")
    @Nullable
    Path file;

    @Option(names = "--check", description = "Check the settings and exit, without listening.")
    public boolean checkOnly;

    @Spec(Spec.Target.MIXEE)
    @Nullable
    CommandSpec spec;

    private ConfigFile contents = ConfigFile.NONE;
    private List<String> flags = List.of();
    private @Nullable Supplier<?> newVerb;

    /**
     * Makes the verb parse the settings of the file that its flags name, as if they were flags too. The command line
     * itself is left alone, because {@code -d} uses it again. A verb without these flags is left as it is.
     */
    @SuppressWarnings("JdkObsolete") // picocli hands over a Stack.
    public static void attach(CommandLine verb, Supplier<?> newVerb, List<String> flags) {
        ConfigFlags config = of(verb);
        if (config == null) {
            return;
        }
        config.flags = flags;
        config.newVerb = newVerb;
        for (String flag : flags) {
            if (flag.startsWith("--config")) {
                config.contents = ConfigFile.namedIn(flags, Parsers.configure(new CommandLine(newVerb.get())));
                verb.getCommandSpec().preprocessor((pending, _, _, _) -> {
                    pending.addAll(config.contents.arguments().reversed());
                    return false;
                });
                return;
            }
        }
    }

    private static @Nullable ConfigFlags of(CommandLine verb) {
        return verb.getMixins().get("config") instanceof ConfigFlags config ? config : null;
    }

    /** Puts the file and line before a complaint that begins with a flag, if that is where the flag came from. */
    public static String withPlace(CommandLine verb, String complaint) {
        ConfigFlags config = of(verb);
        Place place =
                config == null ? null : config.contents.places().get(complaint.split("[ ,:]", 2)[0]);
        return place == null ? complaint : place + ": " + complaint;
    }

    public boolean isGiven() {
        return file != null;
    }

    public void logNotices() {
        contents.notices()
                .forEach(notice -> LoggerFactory.getLogger(ConfigFlags.class).info("{}", notice));
    }

    /** Returns the verb as it would be if started now, and warns of changes to flags that {@code reloadable} lacks. */
    public <T> T reread(Class<T> type, Object reloadable) {
        CommandLine fresh =
                Parsers.configure(new CommandLine(requireNonNull(newVerb).get()));
        attach(fresh, newVerb, flags);
        try {
            fresh.parseArgs(flags.toArray(String[]::new));
        } catch (ParameterException e) {
            throw new StartupException(file + ": " + e.getMessage(), e);
        }
        List<String> keys = changesThatNeedRestart(fresh.getCommandSpec(), CommandSpec.forAnnotatedObject(reloadable));
        if (!keys.isEmpty()) {
            LoggerFactory.getLogger(ConfigFlags.class)
                    .warn("{}: a restart is needed to change {}", file, String.join(", ", keys));
        }
        return type.cast(fresh.getCommand());
    }

    private List<String> changesThatNeedRestart(CommandSpec fresh, CommandSpec reloadable) {
        return fresh.options().stream()
                .map(OptionSpec::longestName)
                .filter(flag -> reloadable.findOption(flag) == null)
                .filter(flag -> !requireNonNull(spec)
                        .findOption(flag)
                        .stringValues()
                        .equals(fresh.findOption(flag).stringValues()))
                .map(flag -> flag.replaceFirst("^--", ""))
                .toList();
    }
}
