package dev.larder.cli.options;

import static java.util.Objects.requireNonNullElse;

import dev.larder.net.StartupException;
import dev.larder.tools.report.Report;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that choose a report's form. */
public final class ReportFlags {
    @Option(names = "--json", description = "Print JSON.")
    public boolean json;

    @Option(names = "--html", paramLabel = "FILE", description = "Also write one self-contained page with charts.")
    @Nullable
    public Path html;

    public void emit(Report report, Supplier<String> asJson) {
        System.out.print(json ? asJson.get() : report.text());
        if (html != null) {
            write(html, report.html());
        }
    }

    /** Finds out before any work that its result would have nowhere to go, or would replace one of its inputs. */
    public static void requireWritable(@Nullable Path output, List<Path> inputs) {
        if (output == null) {
            return;
        }
        Path folder = requireNonNullElse(output.toAbsolutePath().getParent(), output);
        if (Files.isDirectory(output) || !Files.isWritable(Files.exists(output) ? output : folder)) {
            throw new StartupException("cannot write " + output + "; name a file in a folder that you may write to");
        }
        for (Path input : inputs) {
            try {
                if (Files.exists(output) && Files.exists(input) && Files.isSameFile(output, input)) {
                    throw new StartupException(output + " is being read; choose another file to write");
                }
            } catch (IOException e) {
                throw StartupException.cannot("read", input, e);
            }
        }
    }

    public static void write(Path file, String text) {
        try {
            Files.writeString(file, text);
        } catch (IOException e) {
            throw StartupException.cannot("write", file, e);
        }
    }
}
