package dev.larder.protocol;

import org.jspecify.annotations.Nullable;

/** The command that removes every key with a prefix. Prefixes have one character for each byte. */
public final class PrefixFlush {
    private PrefixFlush() {}

    public static Command of(String prefix) {
        var command = new Command();
        command.op = Op.FLUSH;
        command.mode = Mode.PREFIX;
        command.text = prefix;
        return command;
    }

    public static boolean is(Command command) {
        return command.op == Op.FLUSH && command.mode == Mode.PREFIX;
    }

    /** Why a client may not flush this prefix, or null. */
    public static @Nullable String objection(String prefix) {
        if (prefix.isEmpty() || prefix.length() > WireLimits.MAX_KEY_BYTES) {
            return "a prefix has 1 to " + WireLimits.MAX_KEY_BYTES + " bytes";
        }
        boolean own = prefix.startsWith("~L") || prefix.startsWith("~larder~") || "~larder~".startsWith(prefix);
        return own ? "that prefix covers keys that Larder keeps for itself" : null;
    }
}
