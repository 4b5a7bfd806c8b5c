package dev.larder.cli.bench;

import dev.larder.cli.options.ReportFlags;
import dev.larder.net.StartupException;
import dev.larder.tools.bench.Result;
import dev.larder.tools.bench.ResultFile;
import dev.larder.tools.load.BenchFailure;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** What the verbs that generate load share: a failure is one line, and warnings go to standard error. */
abstract class BenchVerb implements Callable<Integer> {
    @Option(names = "--json", description = "Print JSON.")
    boolean json;

    abstract void measure();

    @Override
    public final Integer call() {
        try {
            measure();
            return 0;
        } catch (BenchFailure e) {
            throw new StartupException(String.valueOf(e.getMessage()), e);
        }
    }

    static void warn(List<String> warnings) {
        warnings.forEach(warning -> System.err.println("warning: " + warning));
    }

    final void emit(Result result, @Nullable Path output) {
        System.out.print(json ? ResultFile.json(result) : result.report().text());
        warn(result.whole().warnings());
        if (output != null) {
            ReportFlags.write(output, ResultFile.json(result));
        }
    }
}
