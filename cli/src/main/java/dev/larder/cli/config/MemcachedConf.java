package dev.larder.cli.config;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Translates the file that a distribution starts memcached with. Debian's {@code memcached.conf} has flags, one or more to
 * a line. Red Hat's {@code /etc/sysconfig/memcached} has shell variables.
 */
final class MemcachedConf {
    private static final Pattern FIRST_SETTING =
            Pattern.compile("\\A(?:\\s*#.*\\n)*+\\s*(-[a-zA-Z]|--[a-z]|logfile\\s|[A-Z]+=)", Pattern.UNIX_LINES);
    private static final Pattern VARIABLE = Pattern.compile("([A-Z]+)=(.*)");
    private static final Map<String, String> FLAG_OF_VARIABLE =
            Map.of("PORT", "-p", "USER", "-u", "MAXCONN", "-c", "CACHESIZE", "-m");

    private final FileFlags flags = new FileFlags();

    private MemcachedConf() {}

    static boolean isFormatOf(String text) {
        return FIRST_SETTING.matcher(text).find();
    }

    static FileFlags translate(Path file, String text) {
        var translation = new MemcachedConf();
        List<String> lines = text.lines().toList();
        for (int i = 0; i < lines.size(); i++) {
            var place = new Place(file, i + 1);
            translation.add(place, words(place, lines.get(i)));
        }
        return translation.flags;
    }

    private void add(Place place, List<String> words) {
        if (words.isEmpty()) {
            return;
        }
        String first = words.getFirst();
        Matcher variable = VARIABLE.matcher(first);
        if (first.equals("logfile")) {
            flags.ignore(place, first, "the log goes to standard error");
        } else if (first.startsWith("-")) {
            // Debian's own scripts pass over -d too, and leave that to whoever starts the service.
            flags.add(place, first, first.equals("-d") ? words.subList(1, words.size()) : words);
        } else if (!variable.matches() || words.size() > 1) {
            throw place.mistake("expected one of memcached's flags, as in \"-m 64\", not \"" + first + '"');
        } else if (variable.group(1).equals("OPTIONS")) {
            add(place, words(place, variable.group(2)));
        } else if (FLAG_OF_VARIABLE.containsKey(variable.group(1))) {
            flags.add(place, variable.group(1), List.of(FLAG_OF_VARIABLE.get(variable.group(1)), variable.group(2)));
        } else {
            flags.ignore(place, variable.group(1), "it is not one of memcached's settings");
        }
    }

    /** Splits a line as the shell does that these files are meant for, up to its comment. */
    private static List<String> words(Place place, String line) {
        var words = new ArrayList<String>();
        var word = new StringBuilder();
        char quote = 0;
        for (int i = 0; i < line.length() && (quote != 0 || line.charAt(i) != '#'); i++) {
            char next = line.charAt(i);
            if (next == '\\' && quote != '\'' && i + 1 < line.length()) {
                word.append(line.charAt(++i));
            } else if (quote == 0 ? next == '"' || next == '\'' : next == quote) {
                quote = quote == 0 ? next : 0;
            } else if (quote == 0 && (Character.isWhitespace(next) || Character.isSpaceChar(next))) {
                words.add(word.toString());
                word.setLength(0);
            } else {
                word.append(next);
            }
        }
        if (quote != 0) {
            throw place.mistake("a quotation mark is not closed");
        }
        words.add(word.toString());
        return words.stream()
                .filter(each -> !each.isEmpty())
                .map(each -> SettingsText.decoded(place, each))
                .toList();
    }
}
