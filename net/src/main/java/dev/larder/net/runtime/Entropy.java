package dev.larder.net.runtime;

import java.io.DataInputStream;
import java.io.FileInputStream;
import java.io.IOException;
import java.security.SecureRandom;

/** Numbers that nobody outside the process can guess. */
public final class Entropy {
    private Entropy() {}

    /** Setting up SecureRandom takes a tenth of a node's start, so it is only the fallback. */
    public static long nextLong() {
        try (var entropy = new DataInputStream(new FileInputStream("/dev/urandom"))) {
            return entropy.readLong();
        } catch (IOException e) {
            return new SecureRandom().nextLong();
        }
    }
}
