package dev.larder.tools.doctor;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Linux's way to name processors, as in {@code 0,2-3}. */
public final class CpuList {
    private static final Pattern RANGE = Pattern.compile("(\\d{1,4})(?:-(\\d{1,4}))?");

    private CpuList() {}

    /** Empty if the text is not such a list. */
    public static List<Integer> parse(String text) {
        var cpus = new ArrayList<Integer>();
        for (String part : text.split(",", -1)) {
            Matcher range = RANGE.matcher(part.strip());
            if (!range.matches()) {
                return List.of();
            }
            int first = Integer.parseInt(range.group(1));
            int last = range.group(2) == null ? first : Integer.parseInt(range.group(2));
            if (last < first) {
                return List.of();
            }
            IntStream.rangeClosed(first, last).forEach(cpus::add);
        }
        return cpus;
    }
}
