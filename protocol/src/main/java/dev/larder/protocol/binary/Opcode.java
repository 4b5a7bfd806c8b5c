package dev.larder.protocol.binary;

import org.jspecify.annotations.Nullable;

/** The binary commands, and the shape that each one's body must have. */
enum Opcode {
    GET(0x00, 0x09, 0, Body.KEY),
    GET_WITH_KEY(0x0c, 0x0d, 0, Body.KEY),
    GET_AND_TOUCH(0x1d, 0x1e, 4, Body.KEY),
    GET_AND_TOUCH_WITH_KEY(0x23, 0x24, 4, Body.KEY),
    TOUCH(0x1c, -1, 4, Body.KEY),
    SET(0x01, 0x11, 8, Body.KEY_AND_VALUE),
    ADD(0x02, 0x12, 8, Body.KEY_AND_VALUE),
    REPLACE(0x03, 0x13, 8, Body.KEY_AND_VALUE),
    APPEND(0x0e, 0x19, 0, Body.KEY_AND_VALUE),
    PREPEND(0x0f, 0x1a, 0, Body.KEY_AND_VALUE),
    DELETE(0x04, 0x14, 0, Body.KEY),
    INCREMENT(0x05, 0x15, 20, Body.KEY),
    DECREMENT(0x06, 0x16, 20, Body.KEY),
    QUIT(0x07, 0x17, 0, Body.NOTHING),
    FLUSH(0x08, 0x18, 4, Body.NOTHING),
    NOOP(0x0a, -1, 0, Body.NOTHING),
    VERSION(0x0b, -1, 0, Body.NOTHING),
    STAT(0x10, -1, 0, Body.OPTIONAL_KEY),
    SASL_LIST(0x20, -1, 0, Body.NOTHING),
    SASL_AUTH(0x21, -1, 0, Body.KEY_AND_VALUE),
    SASL_STEP(0x22, -1, 0, Body.KEY_AND_VALUE);

    private enum Body {
        NOTHING,
        OPTIONAL_KEY,
        KEY,
        KEY_AND_VALUE
    }

    private static final @Nullable Opcode[] BY_CODE = new Opcode[256];

    static {
        for (Opcode opcode : values()) {
            BY_CODE[opcode.code] = opcode;
            BY_CODE[opcode.quietCode < 0 ? opcode.code : opcode.quietCode] = opcode;
        }
    }

    final int quietCode;

    private final int code;
    private final int extrasLength;
    private final Body body;

    Opcode(int code, int quietCode, int extrasLength, Body body) {
        this.code = code;
        this.quietCode = quietCode;
        this.extrasLength = extrasLength;
        this.body = body;
    }

    static @Nullable Opcode of(int code) {
        return BY_CODE[code];
    }

    boolean accepts(int extras, int keyLength, long valueLength) {
        return (extras == extrasLength || (this == FLUSH && extras == 0))
                && (valueLength == 0 || body == Body.KEY_AND_VALUE)
                && (body == Body.OPTIONAL_KEY || (keyLength == 0) == (body == Body.NOTHING));
    }

    boolean isSasl() {
        return this == SASL_LIST || this == SASL_AUTH || this == SASL_STEP;
    }

    boolean returnsKey() {
        return this == GET_WITH_KEY || this == GET_AND_TOUCH_WITH_KEY;
    }
}
