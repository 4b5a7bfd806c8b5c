package dev.larder.tools.doctor;

import com.fasterxml.jackson.annotation.JsonValue;
import java.util.List;
import java.util.Locale;

/**
 * What came of one check.
 *
 * @param advice why and what to change; empty unless the verdict is {@link Verdict#CHANGE}
 * @param commands what makes the change, for root to run
 */
public record Finding(String check, Verdict verdict, String found, String advice, List<String> commands) {
    public enum Verdict {
        OK,
        CHANGE,
        UNKNOWN;

        @JsonValue
        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    static Finding ok(String check, String found) {
        return new Finding(check, Verdict.OK, found, "", List.of());
    }

    static Finding unknown(String check, String why) {
        return new Finding(check, Verdict.UNKNOWN, why, "", List.of());
    }

    static Finding unless(boolean fine, String check, String found, String advice, String... commands) {
        return fine ? ok(check, found) : new Finding(check, Verdict.CHANGE, found, advice, List.of(commands));
    }
}
