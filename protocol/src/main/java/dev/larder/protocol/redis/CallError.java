package dev.larder.protocol.redis;

import dev.larder.protocol.WireLimits;

/** Ends a call with an error. The message is the reply's whole line, and is Redis's wherever Redis has one. */
public final class CallError extends RuntimeException {
    public static final String WRONG_TYPE = "WRONGTYPE Operation against a key holding the wrong kind of value";
    public static final String OUT_OF_MEMORY = "OOM command not allowed when used memory > 'maxmemory'.";
    public static final String TOO_LARGE = "ERR string exceeds maximum allowed size (the server's -I)";
    public static final String TOO_LONG = "ERR the reply or the value is longer than "
            + (WireLimits.MAX_REQUEST_BYTES >> 20) + " MiB; ask for it in parts";

    private static final long serialVersionUID = 1;

    public CallError(String line) {
        super(line, null, false, false);
    }

    public String line() {
        return String.valueOf(getMessage());
    }

    static CallError of(String message) {
        return new CallError("ERR " + message);
    }

    static CallError syntax() {
        return of("syntax error");
    }
}
