package dev.larder.router.control;

import dev.larder.net.Clock;
import dev.larder.router.Tuning;
import java.util.function.Supplier;

/** What the pieces of the control loop share. */
record Parts(
        Clock clock,
        Supplier<Tuning> tuning,
        Contacts contacts,
        Watches watches,
        Fence fence,
        Sweeps sweeps,
        PeerReports reports,
        Journal journal,
        Problems problems) {}
