package dev.larder.cli.options;

import dev.larder.net.StartupException;
import dev.larder.tools.trace.TraceReader;
import dev.larder.tools.trace.Workload;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.IntStream;

/** Reads the trace that a verb is given, with progress on standard error. */
public final class Traces {
    private static final int LONGEST_KEY_BYTES = 250;
    private static final int HEAP_BYTES_PER_KEY = 1000;

    private Traces() {}

    public static Workload read(Path file, int defaultValueBytes, long maxReads) {
        return read(file, defaultValueBytes, maxReads, TraceReader.MODELLED_KEYS);
    }

    private static Workload read(Path file, int defaultValueBytes, long maxReads, int maxKeys) {
        try {
            return TraceReader.read(file, defaultValueBytes, maxReads, maxKeys, System.err::println);
        } catch (IOException e) {
            throw new StartupException(String.valueOf(e.getMessage()), e);
        }
    }

    /** For a trace that is to be sent to a server, whose memory is real. So it keeps as many keys as the heap allows. */
    public static Workload readToSend(Path file, int defaultValueBytes, int largestValueBytes) {
        int maxKeys = Math.clamp(
                Runtime.getRuntime().maxMemory() / HEAP_BYTES_PER_KEY, TraceReader.MODELLED_KEYS, 50_000_000);
        Workload workload = read(file, defaultValueBytes, Long.MAX_VALUE, maxKeys);
        if (!workload.keys().stream().allMatch(Traces::isKey)) {
            throw new StartupException(file + ": a key has a space, a control character or over 250 bytes");
        }
        Quantities.within(
                file + ": a size",
                Arrays.stream(workload.valueBytes()).max().orElse(0),
                Workload.ABSENT,
                largestValueBytes);
        return workload;
    }

    public static boolean isKey(byte[] key) {
        return key.length <= LONGEST_KEY_BYTES
                && IntStream.range(0, key.length).allMatch(i -> (key[i] & 0xFF) > ' ' && key[i] != 0x7F);
    }
}
