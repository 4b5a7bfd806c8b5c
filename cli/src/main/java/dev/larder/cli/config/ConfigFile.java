package dev.larder.cli.config;

import dev.larder.cli.options.UsageException;
import dev.larder.net.StartupException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.MissingParameterException;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.UnmatchedArgumentException;

/**
 * What a file of settings adds to a command line. A flag that is on the command line replaces what the file says of it.
 *
 * @param places where the file sets each flag, by all the flag's names
 */
record ConfigFile(List<String> arguments, Map<String, Place> places, List<String> notices) {
    static final ConfigFile NONE = new ConfigFile(List.of(), Map.of(), List.of());

    /** Returns {@link #NONE} if the flags name no file, or only ask for help. {@code trial} is a spare parser of the verb. */
    static ConfigFile namedIn(List<String> flags, CommandLine trial) {
        trial.getCommandSpec().mixinStandardHelpOptions(true).parser().collectErrors(true);
        ParseResult given = parse(trial, flags);
        OptionSpec config = given.matchedOption("--config");
        Path file = config == null ? null : config.getValue();
        if (file == null || given.isUsageHelpRequested() || given.isVersionHelpRequested()) {
            return NONE;
        }
        OptionSpec pool = given.matchedOption("--pool");
        FileFlags translated = translate(file, trial.getCommandSpec(), pool == null ? null : pool.getValue());
        var arguments = new ArrayList<String>();
        var places = new HashMap<String, Place>();
        for (FileFlags.Entry entry : translated.entries) {
            for (OptionSpec flag : check(entry, trial).matchedOptionsSet()) {
                if (!given.hasMatchedOption(flag)) {
                    arguments.addAll(spelledOut(flag));
                    Stream.of(flag.names()).forEach(name -> places.put(name, entry.place()));
                }
            }
        }
        return new ConfigFile(arguments, places, translated.notices);
    }

    /** One word for each time that the flag was given. */
    private static List<String> spelledOut(OptionSpec flag) {
        if (flag.getValue() instanceof boolean[] repeats) {
            return Collections.nCopies(repeats.length, flag.longestName());
        }
        return flag.originalStringValues().stream()
                .map(value -> flag.longestName() + (flag.arity().max() == 0 ? "" : "=" + value))
                .toList();
    }

    private static FileFlags translate(Path file, CommandSpec verb, @Nullable String pool) {
        String text = SettingsText.read(file);
        boolean isRouter = verb.name().equals("router");
        if (MemcachedConf.isFormatOf(text)) {
            if (isRouter) {
                throw new StartupException(file + " has memcached's settings; give it to \"larder server --config\"");
            }
            return MemcachedConf.translate(file, text);
        }
        List<Setting> settings = YamlSettings.read(file, text);
        if (!TwemproxyYaml.isFormatOf(settings)) {
            UsageException.require(pool == null, "--pool chooses among twemproxy's pools, and " + file + " has none");
            return LarderYaml.translate(settings, verb);
        }
        if (!isRouter) {
            throw new StartupException(file + " has twemproxy's settings; give it to \"larder router --config\"");
        }
        return TwemproxyYaml.translate(settings, pool);
    }

    private static ParseResult parse(CommandLine verb, List<String> flags) {
        return verb.parseArgs(flags.toArray(String[]::new));
    }

    /** Parses one setting alone, so that a bad value is reported with its line. */
    private static ParseResult check(FileFlags.Entry entry, CommandLine trial) {
        ParseResult parsed = parse(trial, entry.words());
        for (Exception error : parsed.errors()) {
            if (error instanceof UnmatchedArgumentException unmatched) {
                throw entry.place()
                        .mistake("Larder does not have "
                                + unmatched.getUnmatched().getFirst());
            }
            String cause = String.valueOf(error.getMessage()).replaceFirst("^Invalid value for option .*?: ", "");
            throw entry.place()
                    .mistake(entry.name()
                            + (error instanceof MissingParameterException ? " lacks a value" : ": " + cause));
        }
        return parsed;
    }
}
