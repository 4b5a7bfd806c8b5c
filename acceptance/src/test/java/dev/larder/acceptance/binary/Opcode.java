package dev.larder.acceptance.binary;

/** The binary protocol's commands. */
public enum Opcode {
    GET(0x00),
    SET(0x01),
    ADD(0x02),
    REPLACE(0x03),
    DELETE(0x04),
    INCREMENT(0x05),
    DECREMENT(0x06),
    QUIT(0x07),
    FLUSH(0x08),
    GETQ(0x09),
    NOOP(0x0a),
    VERSION(0x0b),
    GETK(0x0c),
    GETKQ(0x0d),
    APPEND(0x0e),
    PREPEND(0x0f),
    STAT(0x10),
    SETQ(0x11),
    ADDQ(0x12),
    REPLACEQ(0x13),
    DELETEQ(0x14),
    INCREMENTQ(0x15),
    DECREMENTQ(0x16),
    QUITQ(0x17),
    FLUSHQ(0x18),
    APPENDQ(0x19),
    PREPENDQ(0x1a),
    TOUCH(0x1c),
    GAT(0x1d),
    GATQ(0x1e),
    GATK(0x23),
    GATKQ(0x24),
    /** No server knows this one. */
    UNASSIGNED(0x7e);

    final int code;

    Opcode(int code) {
        this.code = code;
    }

    static Opcode of(int code) {
        for (Opcode opcode : values()) {
            if (opcode.code == code) {
                return opcode;
            }
        }
        throw new AssertionError("a reply has opcode " + code + ", which no request had");
    }
}
