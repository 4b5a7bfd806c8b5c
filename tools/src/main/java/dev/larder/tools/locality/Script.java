package dev.larder.tools.locality;

import dev.larder.placement.Flow;
import dev.larder.placement.RequestType;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/**
 * Every request of a load, drawn once so that all schemes get the same. A key is one user's with the chance {@code ps},
 * whatever the request's type; else it is one of those that all users pick from evenly.
 *
 * @param fill for each user, the sets that store what the run expects to find.
 * @param run for each user, the requests that are measured
 */
record Script(List<List<Step>> fill, List<List<Step>> run, int valueBytes) {
    static final int USERS = 4 * Network.RACKS;

    private static final int KEYS_PER_USER = 4;
    private static final long SEED = 1;

    record Step(RequestType type, String key) {}

    static int rackOf(int user) {
        return user % Network.RACKS;
    }

    static Script of(Load load) {
        var random = new SplittableRandom(SEED);
        var script = new Script(
                forEachUser(), forEachUser(), (int) Math.round(load.usage().objectBytes()));
        Set<String> stored = new HashSet<>();
        for (int i = 0; i < load.requests(); i++) {
            int user = i % USERS;
            RequestType type = draw(load.usage().flows(), random.nextDouble());
            boolean own = random.nextDouble() < load.usage().ps();
            int number = own ? user * KEYS_PER_USER + random.nextInt(KEYS_PER_USER) : random.nextInt(load.sharedKeys());
            // A delete has a key to itself, or later gets would miss and change the mix.
            String key =
                    type.isDelete() ? key(own, "doomed", i) : key(own, type.isMiss() ? "absent" : "stored", number);
            if (!type.isMiss() && stored.add(key)) {
                int writer = own ? user : random.nextInt(USERS);
                script.fill.get(writer).add(new Step(RequestType.SET, key));
            }
            script.run.get(user).add(new Step(type, key));
        }
        return script;
    }

    int requests() {
        return run.stream().mapToInt(List::size).sum();
    }

    private static String key(boolean own, String kind, int number) {
        return String.format(Locale.ROOT, "locality:%s:%s:%09d", own ? "single" : "shared", kind, number);
    }

    private static RequestType draw(List<Flow> flows, double chance) {
        double sum = 0;
        for (Flow flow : flows) {
            sum += flow.share();
            if (chance < sum) {
                return flow.type();
            }
        }
        return flows.getLast().type();
    }

    private static List<List<Step>> forEachUser() {
        return Stream.<List<Step>>generate(ArrayList::new).limit(USERS).toList();
    }
}
