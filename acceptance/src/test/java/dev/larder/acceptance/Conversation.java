package dev.larder.acceptance;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.larder.acceptance.fixture.Wire;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One side of a differential test: it sends batches and puts the replies in a form that servers can agree on. */
final class Conversation {
    private static final Pattern TOKEN_OF_KEY = Pattern.compile("\\{([^}]+)}");
    private static final Pattern SECONDS = Pattern.compile("(?<= [tl])\\d+");
    private static final Pattern PADDED_NUMBER = Pattern.compile("\\d+ +");
    private static final String TOKEN_NEVER_ISSUED = "18446744073709551614";

    /**
     * How far two servers' seconds may be apart. memcached's clock lags by up to a second and now and then steps by
     * two, and an item that moves between racks meets several such clocks. The commands' lifetimes differ by 1,000 s.
     */
    private static final int CLOCK_SLACK_SECONDS = 10;

    /** A reply, with the seconds of its {@code t} and {@code l} flags set apart. */
    record Reply(String line, List<Long> seconds, String value) {
        boolean agreesWith(Reply other) {
            return line.equals(other.line)
                    && value.equals(other.value)
                    && IntStream.range(0, seconds.size())
                            .allMatch(i -> Math.abs(seconds.get(i) - other.seconds.get(i)) <= CLOCK_SLACK_SECONDS);
        }
    }

    private final Wire wire;
    private final Map<String, List<String>> tokensByKey = new HashMap<>();

    Conversation(Wire wire) {
        this.wire = wire;
    }

    /** Sends the commands in one write and returns all their replies. */
    List<Reply> exchange(String commands) {
        wire.send(TOKEN_OF_KEY.matcher(commands).replaceAll(key -> lastToken(key.group(1))) + "mn\r\n");
        List<Reply> replies = new ArrayList<>();
        for (String line = wire.readLine(); !line.equals("MN"); line = wire.readLine()) {
            replies.add(readReply(line));
        }
        return replies;
    }

    private Reply readReply(String line) {
        String[] words = line.split(" ", -1);
        String value = "";
        if (words[0].equals("VALUE")) {
            value = readValue(words, 3);
            if (words.length > 4) {
                words[4] = ordinal(words[1], words[4]);
            }
        } else if (words[0].length() == 2) {
            value = words[0].equals("VA") ? readValue(words, 1) : "";
            String key = Stream.of(words)
                    .filter(word -> word.startsWith("k"))
                    .findFirst()
                    .orElse("k")
                    .substring(1);
            for (int i = 1; i < words.length; i++) {
                if (words[i].startsWith("c")) {
                    words[i] = "c" + ordinal(key, words[i].substring(1));
                }
            }
        }
        Matcher clocks = SECONDS.matcher(String.join(" ", words));
        List<Long> seconds =
                clocks.results().map(found -> Long.valueOf(found.group())).toList();
        return new Reply(clocks.replaceAll("_"), seconds, value);
    }

    private String readValue(String[] words, int lengthIndex) {
        String value = wire.read(Integer.parseInt(words[lengthIndex]));
        assertThat(wire.readLine()).as("after a value").isEmpty();
        if (PADDED_NUMBER.matcher(value).matches()) {
            value = value.stripTrailing();
            words[lengthIndex] = Integer.toString(value.length());
        }
        return value;
    }

    /** Numbers a key's tokens by first sight, so servers agree when their tokens change at the same moments. */
    private String ordinal(String key, String token) {
        if (token.equals("0")) {
            return token;
        }
        List<String> tokens = tokensByKey.computeIfAbsent(key, _ -> new ArrayList<>());
        if (!tokens.contains(token)) {
            tokens.add(token);
        }
        return "#" + tokens.indexOf(token);
    }

    private String lastToken(String key) {
        return tokensByKey.getOrDefault(key, List.of(TOKEN_NEVER_ISSUED)).getLast();
    }
}
