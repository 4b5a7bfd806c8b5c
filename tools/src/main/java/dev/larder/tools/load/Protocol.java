package dev.larder.tools.load;

import java.util.Locale;

/** The wire formats that the generator speaks. */
public enum Protocol {
    TEXT,
    META,
    BINARY,
    RESP,
    /** Each key is a hash. */
    RESP_HASH,
    /** Each request runs a rate limiter's script. */
    RESP_SCRIPT;

    public String label() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    public boolean isResp() {
        return this == RESP || this == RESP_HASH || this == RESP_SCRIPT;
    }

    Dialect dialect(Items items) {
        return switch (this) {
            case TEXT -> new TextDialect(items);
            case META -> new MetaDialect(items);
            case BINARY -> new BinaryDialect(items);
            case RESP -> new RespDialect(items);
            case RESP_HASH -> new HashDialect(items);
            case RESP_SCRIPT -> new ScriptDialect(items);
        };
    }
}
