package dev.larder.cli;

import java.util.List;
import java.util.Locale;
import java.util.stream.StreamSupport;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

@Command(
        name = "completion",
        description = "Prints the script that completes verbs and flags in bash and zsh.",
        footer = "%nTo use it in this shell: source <(larder completion)")
final class CompletionCommand implements Runnable {
    @Override
    public void run() {
        // The command line that is running knows this verb alone.
        CommandLine larder = Main.commandLine("all");
        separateChoices(larder);
        System.out.print(AutoComplete.bash("larder", larder));
    }

    /** The script keeps a flag's choices under its label, so flags that share one would offer each other's. */
    private static void separateChoices(CommandLine command) {
        CommandSpec spec = command.getCommandSpec();
        for (OptionSpec flag : List.copyOf(spec.options())) {
            if (flag.completionCandidates() != null && !flag.inherited() && flag.group() == null) {
                List<String> choices = StreamSupport.stream(
                                flag.completionCandidates().spliterator(), false)
                        .map(choice -> choice.toLowerCase(Locale.ROOT))
                        .toList();
                spec.remove(flag);
                spec.addOption(flag.toBuilder()
                        .paramLabel(flag.longestName())
                        .completionCandidates(choices)
                        .build());
            }
        }
        command.getSubcommands().values().forEach(CompletionCommand::separateChoices);
    }
}
