package dev.larder.cli.bench;

import dev.larder.cli.options.ReportFlags;
import dev.larder.tools.bench.Result;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "merge", description = "Adds up the results of runs that loaded a server together.")
final class BenchMerge extends BenchVerb {
    @Parameters(arity = "1..*", paramLabel = "FILE", description = "What bench run --output wrote on each host.")
    List<Path> files = new ArrayList<>();

    @Option(names = "--output", paramLabel = "FILE", description = "Also write the JSON here.")
    @Nullable
    Path output;

    @Override
    void measure() {
        ReportFlags.requireWritable(output, files);
        emit(Result.merge(files), output);
    }
}
