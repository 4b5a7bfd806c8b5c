package dev.larder.router.cluster;

import java.time.Instant;

/** Something that a leader has decided, and why. */
public record Decision(Instant time, String text) {}
