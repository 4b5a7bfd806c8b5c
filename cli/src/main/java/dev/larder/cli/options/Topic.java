package dev.larder.cli.options;

import java.lang.reflect.Field;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** The groups of flags in the help and in the manual's reference, the most used first. */
public enum Topic {
    MAIN("Main flags"),
    FAILURES("Failures and moves"),
    CLIENTS("Clients and limits"),
    LOAD("The load"),
    SERVERS("The servers"),
    SECURITY("Logins and TLS"),
    ETCD("Several routers"),
    BALANCING("Placement and balancing"),
    AUTOSCALING("Autoscaling"),
    KETAMA("In place of twemproxy"),
    RACKS("Racks and zones"),
    REQUEST_LOG("The request log"),
    PROCESS("The process"),
    HELP("Help");

    public final String heading;

    Topic(String heading) {
        this.heading = heading;
    }

    /** The command's visible flags. Within a group, the verb's own come before those that it shares with others. */
    public static Map<Topic, List<OptionSpec>> group(CommandSpec command) {
        return command.options().stream()
                .filter(flag -> !flag.hidden())
                .sorted(Comparator.comparing(flag -> !(flag.userObject() instanceof Field field
                        && field.getDeclaringClass() == command.userObject().getClass())))
                .collect(Collectors.groupingBy(Topic::of, () -> new EnumMap<>(Topic.class), Collectors.toList()));
    }

    private static Topic of(OptionSpec flag) {
        if (flag.usageHelp() || flag.versionHelp()) {
            return HELP;
        }
        if (!(flag.userObject() instanceof Field field)) {
            return MAIN;
        }
        HelpGroup own = field.getAnnotation(HelpGroup.class);
        HelpGroup group = own != null ? own : field.getDeclaringClass().getAnnotation(HelpGroup.class);
        return group == null ? MAIN : group.value();
    }
}
