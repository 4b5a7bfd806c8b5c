package dev.larder.cli;

import static picocli.CommandLine.Model.UsageMessageSpec.SECTION_KEY_OPTION_LIST;

import dev.larder.cli.options.Topic;
import java.util.List;
import java.util.Map;
import picocli.CommandLine;
import picocli.CommandLine.Help;
import picocli.CommandLine.Model.OptionSpec;

/** Lists a verb's flags under the headings of their {@link Topic}s. */
final class GroupedHelp {
    private GroupedHelp() {}

    static void install(CommandLine command) {
        command.getCommandSpec().usageMessage().abbreviateSynopsis(true).longOptionsMaxWidth(26);
        command.getHelpSectionMap().put(SECTION_KEY_OPTION_LIST, GroupedHelp::flags);
        command.getSubcommands().values().forEach(GroupedHelp::install);
    }

    private static String flags(Help help) {
        Map<Topic, List<OptionSpec>> groups = Topic.group(help.commandSpec());
        var text = new StringBuilder();
        groups.forEach((topic, flags) -> {
            text.append(groups.size() > 2 ? (text.isEmpty() ? "" : "\n") + topic.heading + ":\n" : "");
            text.append(help.optionListExcludingGroups(flags));
        });
        return text.toString();
    }
}
