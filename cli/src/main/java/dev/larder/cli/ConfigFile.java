package dev.larder.cli;

import dev.larder.cli.YamlSettings.Setting;
import dev.larder.cli.YamlSettings.Shape;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.MissingParameterException;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.ParseResult;

/**
 * What a file of settings adds to a router's command line.
 *
 * @param places where the file sets each flag, by all the flag's names
 */
record ConfigFile(List<String> arguments, Map<String, String> places) {
    static final ConfigFile NONE = new ConfigFile(List.of(), Map.of());

    private static final Set<String> COMMAND_LINE_ONLY = Set.of("--config", "--check", "--help", "--version");

    /** Returns {@link #NONE} if the flags name no file, or only ask for help. */
    static ConfigFile namedIn(List<String> flags) {
        CommandLine trial = ConfigFlags.routerOf(Main.commandLine("router"));
        trial.getCommandSpec().parser().collectErrors(true);
        ParseResult given = parse(trial, flags);
        OptionSpec config = given.matchedOption("--config");
        Path file = config == null ? null : config.getValue();
        if (file == null || given.isUsageHelpRequested() || given.isVersionHelpRequested()) {
            return NONE;
        }
        var arguments = new ArrayList<String>();
        var places = new HashMap<String, String>();
        for (Setting setting : YamlSettings.read(file)) {
            OptionSpec option = optionFor(setting, trial);
            List<String> words = words(setting, option);
            check(setting, words, trial);
            if (!given.hasMatchedOption(option)) {
                arguments.addAll(words);
                Stream.of(option.names()).forEach(name -> places.put(name, setting.place()));
            }
        }
        return new ConfigFile(arguments, places);
    }

    private static ParseResult parse(CommandLine router, List<String> flags) {
        String[] line = Stream.concat(Stream.of("router"), flags.stream()).toArray(String[]::new);
        return router.getParent().parseArgs(line).subcommand();
    }

    private static OptionSpec optionFor(Setting setting, CommandLine router) {
        String flag = "--" + setting.key();
        if (COMMAND_LINE_ONLY.contains(flag)) {
            throw setting.mistake(flag + " belongs on the command line");
        }
        List<OptionSpec> options = router.getCommandSpec().options().stream()
                .filter(option -> !option.hidden() && !COMMAND_LINE_ONLY.contains(option.longestName()))
                .toList();
        for (OptionSpec option : options) {
            if (option.longestName().equals(flag)) {
                return option;
            }
        }
        List<String> keys = options.stream()
                .map(option -> option.longestName().substring(2))
                .toList();
        String hint = Spelling.nearest(setting.key(), keys)
                .map(key -> "did you mean \"" + key + "\"?")
                .orElse("the keys are the long flags of \"larder router --help\"");
        throw setting.mistake("unknown key \"" + setting.key() + "\"; " + hint);
    }

    private static List<String> words(Setting setting, OptionSpec option) {
        boolean isSwitch = option.arity().max() == 0;
        if (setting.shape() == Shape.MAP && !option.typeInfo().isMap()) {
            throw setting.mistake(
                    '"' + setting.key() + "\" takes no keys of its own; put a value with braces in quotes");
        }
        if (setting.shape() == Shape.LIST && (isSwitch || !option.isMultiValue())) {
            throw setting.mistake('"' + setting.key() + "\" takes one value, not a list");
        }
        if (!isSwitch) {
            return setting.values().stream()
                    .map(value -> option.longestName() + "=" + value)
                    .toList();
        }
        String value = setting.values().getFirst();
        return switch (value.toLowerCase(Locale.ROOT)) {
            case "true", "yes", "on" -> List.of(option.longestName());
            case "false", "no", "off" -> List.of();
            default -> throw setting.mistake('"' + setting.key() + "\" is true or false, not \"" + value + '"');
        };
    }

    /** Parses one setting alone, so that a bad value is reported with its line. */
    private static void check(Setting setting, List<String> words, CommandLine trial) {
        for (Exception error : parse(trial, words).errors()) {
            if (!(error instanceof MissingParameterException)) {
                String cause = String.valueOf(error.getMessage()).replaceFirst("^Invalid value for option .*?: ", "");
                throw setting.mistake(setting.key() + ": " + cause);
            }
        }
    }
}
