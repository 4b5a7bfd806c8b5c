package dev.larder.acceptance.release;

import java.io.IOException;
import java.lang.reflect.Method;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Lists a build's verbs, flags and config keys from its picocli model, since the help leaves hidden flags out. */
final class CommandLineSurvey {
    /** What only Larder's own processes pass to each other. */
    private static final String INTERNAL_FLAG = "--child";

    private static final Set<String> NOT_IN_FILES = Set.of("--config", "--check", "--help", "--version");
    private static final Set<String> ADDRESS_LABELS = Set.of("NODE", "NAME:PORT");

    final Set<String> flags = new TreeSet<>();

    /** Lines of YAML, each with a value of the right type. */
    final Set<String> configKeys = new TreeSet<>();

    CommandLineSurvey(Build build) throws IOException, ReflectiveOperationException {
        List<URL> jars = new ArrayList<>();
        for (Path jar : build.jars()) {
            jars.add(jar.toUri().toURL());
        }
        try (var loader = new URLClassLoader(jars.toArray(URL[]::new), new PicocliOnly())) {
            Method commandLine = loader.loadClass("dev.larder.cli.Main").getDeclaredMethod("commandLine", String.class);
            commandLine.setAccessible(true);
            var larder = (CommandLine) commandLine.invoke(null, "");
            list("larder", larder.getCommandSpec());
            larder.getSubcommands().get("router").getCommandSpec().options().stream()
                    .filter(option -> !option.hidden() && !NOT_IN_FILES.contains(option.longestName()))
                    .forEach(option -> configKeys.add(option.longestName().substring(2) + ": " + sample(option)));
        }
    }

    private void list(String verb, CommandSpec command) {
        flags.add(verb);
        command.positionalParameters()
                .forEach(parameter ->
                        flags.add("%s argument %s takes %s".formatted(verb, parameter.index(), parameter.arity())));
        for (OptionSpec option : command.options()) {
            if (option.longestName().equals(INTERNAL_FLAG)) {
                continue;
            }
            for (String name : option.names()) {
                flags.add("%s %s takes %s".formatted(verb, name, option.arity()));
                if (!name.equals(option.longestName())) {
                    flags.add("%s %s means %s".formatted(verb, name, option.longestName()));
                }
            }
            choices(option).forEach(choice -> flags.add(verb + " " + option.longestName() + " accepts " + choice));
        }
        command.subcommands().forEach((name, subcommand) -> {
            if (!subcommand.getCommandSpec().usageMessage().hidden()) {
                list(verb + " " + name, subcommand.getCommandSpec());
            }
        });
    }

    private static List<String> choices(OptionSpec option) {
        List<String> choices = new ArrayList<>();
        if (option.completionCandidates() != null) {
            option.completionCandidates().forEach(choice -> choices.add(choice.toLowerCase(Locale.ROOT)));
        }
        return choices;
    }

    private static String sample(OptionSpec option) {
        if (option.arity().max() == 0) {
            return "true";
        }
        if (option.typeInfo().isMap()) {
            return "{a: 1}";
        }
        if (option.auxiliaryTypes()[0] == Duration.class) {
            return "1s";
        }
        if (ADDRESS_LABELS.contains(option.paramLabel())) {
            return "127.0.0.1:1";
        }
        return choices(option).isEmpty() ? "1" : choices(option).getFirst();
    }

    /** Shares picocli with the surveyed build, and none of the Larder classes that the tests have. */
    private static final class PicocliOnly extends ClassLoader {
        PicocliOnly() {
            super(getPlatformClassLoader());
        }

        @Override
        protected Class<?> findClass(String name) throws ClassNotFoundException {
            return name.startsWith("picocli.")
                    ? CommandLine.class.getClassLoader().loadClass(name)
                    : super.findClass(name);
        }
    }
}
