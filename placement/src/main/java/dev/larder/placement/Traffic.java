package dev.larder.placement;

/** A {@link Load} summed by owner, per second. */
record Traffic(double[] requests, double[] reads, double[] misses) {
    static Traffic of(Ring ring, int nodes, Load load) {
        var traffic = new Traffic(new double[nodes], new double[nodes], new double[nodes]);
        for (int arc = 0; arc < ring.arcCount(); arc++) {
            int owner = ring.ownerOfArc(arc);
            traffic.requests[owner] += load.requests(ring.start(arc), ring.end(arc));
            traffic.reads[owner] += load.reads(ring.start(arc), ring.end(arc));
            traffic.misses[owner] += load.misses(ring.start(arc), ring.end(arc));
        }
        return traffic;
    }

    double missRate(int node) {
        return reads[node] > 0 ? misses[node] / reads[node] : 0;
    }
}
