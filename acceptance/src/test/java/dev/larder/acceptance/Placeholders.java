package dev.larder.acceptance;

import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Gives the braces of a transcript their meaning, and remembers the tokens of one playing of it. */
final class Placeholders {
    private static final Pattern BRACES = Pattern.compile("\\{([^}]+)}");
    private static final Pattern REPEAT = Pattern.compile("(\\d+)\\*(.)");
    private static final Pattern NOW = Pattern.compile("now([+-]\\d+)");
    private static final Pattern RANGE = Pattern.compile("(\\d+)\\.\\.(\\d+)");

    private final Map<String, String> tokens = new HashMap<>();

    /** Fills in what is known, and leaves ranges and unseen tokens as they are. */
    String expand(String text) {
        return BRACES.matcher(text).replaceAll(braces -> {
            Matcher repeat = REPEAT.matcher(braces.group(1));
            if (repeat.matches()) {
                return repeat.group(2).repeat(Integer.parseInt(repeat.group(1)));
            }
            Matcher now = NOW.matcher(braces.group(1));
            if (now.matches()) {
                return Long.toString(Instant.now().getEpochSecond() + Long.parseLong(now.group(1)));
            }
            return tokens.getOrDefault(braces.group(1), braces.group());
        });
    }

    boolean matches(String expected, String actual) {
        String template = expand(expected);
        String regex = Stream.of(BRACES.split(template, -1)).map(Pattern::quote).collect(Collectors.joining("(\\d+)"));
        Matcher numbers = Pattern.compile(regex).matcher(actual);
        if (!numbers.matches()) {
            return false;
        }
        Matcher braces = BRACES.matcher(template);
        for (int group = 1; braces.find(); group++) {
            if (!accepts(braces.group(1), numbers.group(group))) {
                return false;
            }
        }
        return true;
    }

    private boolean accepts(String placeholder, String number) {
        Matcher range = RANGE.matcher(placeholder);
        if (range.matches()) {
            long value = Long.parseLong(number);
            return Long.parseLong(range.group(1)) <= value && value <= Long.parseLong(range.group(2));
        }
        if (placeholder.equals("#")) {
            return true;
        }
        boolean fresh = !number.equals("0") && !tokens.containsValue(number);
        tokens.put(placeholder, number);
        return fresh;
    }
}
