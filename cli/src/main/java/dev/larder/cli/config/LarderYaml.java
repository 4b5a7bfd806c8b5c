package dev.larder.cli.config;

import java.util.List;
import java.util.Locale;
import java.util.Set;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Larder's own YAML, whose keys are a verb's long flags. */
public final class LarderYaml {
    private static final Set<String> COMMAND_LINE_ONLY = Set.of("--config", "--pool", "--check", "--help", "--version");

    private LarderYaml() {}

    /** Whether a file may set the flag. */
    public static boolean hasKeyFor(OptionSpec flag) {
        return !flag.hidden() && flag.longestName().startsWith("--") && !COMMAND_LINE_ONLY.contains(flag.longestName());
    }

    static FileFlags translate(List<Setting> settings, CommandSpec verb) {
        var flags = new FileFlags();
        settings.forEach(setting -> flags.add(setting.place(), setting.key(), words(setting, flagFor(setting, verb))));
        return flags;
    }

    private static OptionSpec flagFor(Setting setting, CommandSpec verb) {
        String name = "--" + setting.key();
        if (COMMAND_LINE_ONLY.contains(name)) {
            throw setting.place().mistake(name + " belongs on the command line");
        }
        List<OptionSpec> flags =
                verb.options().stream().filter(LarderYaml::hasKeyFor).toList();
        for (OptionSpec flag : flags) {
            if (flag.longestName().equals(name)) {
                return flag;
            }
        }
        List<String> keys =
                flags.stream().map(flag -> flag.longestName().substring(2)).toList();
        String hint = Spelling.nearest(setting.key(), keys)
                .map(key -> "did you mean \"" + key + "\"?")
                .orElse("the keys are the long flags of \"larder " + verb.name() + " --help\"");
        throw setting.place().mistake("unknown key \"" + setting.key() + "\"; " + hint);
    }

    private static List<String> words(Setting setting, OptionSpec flag) {
        if (flag.arity().max() > 0) {
            return values(setting, flag).stream()
                    .map(value -> flag.longestName() + "=" + value)
                    .toList();
        }
        return isOn(setting) ? List.of(flag.longestName()) : List.of();
    }

    private static List<String> values(Setting setting, OptionSpec flag) {
        if (setting.shape() == Setting.Shape.MAP && flag.typeInfo().isMap()) {
            return setting.entries().stream()
                    .map(entry -> entry.key() + "=" + entry.onlyValue())
                    .toList();
        }
        return setting.shape() == Setting.Shape.LIST && flag.isMultiValue()
                ? setting.values()
                : List.of(setting.onlyValue());
    }

    static boolean isOn(Setting setting) {
        return switch (setting.onlyValue().toLowerCase(Locale.ROOT)) {
            case "true", "yes", "on" -> true;
            case "false", "no", "off" -> false;
            default -> throw setting.mistake("is true or false, not \"" + setting.onlyValue() + '"');
        };
    }
}
