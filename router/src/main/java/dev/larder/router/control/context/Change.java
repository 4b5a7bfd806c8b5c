package dev.larder.router.control.context;

import dev.larder.router.map.ClusterMap;

/** A map that the leader wants next, with the reason for the log; an empty reason is a step not worth a line. */
public record Change(ClusterMap map, String reason) {}
