package dev.larder.tools.load;

import java.util.Locale;

/** The wire formats that the generator speaks. */
public enum Protocol {
    TEXT,
    META,
    BINARY,
    RESP;

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }

    Dialect dialect(Items items) {
        return switch (this) {
            case TEXT -> new TextDialect(items);
            case META -> new MetaDialect(items);
            case BINARY -> new BinaryDialect(items);
            case RESP -> new RespDialect(items);
        };
    }
}
