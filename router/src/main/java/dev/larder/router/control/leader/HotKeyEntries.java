package dev.larder.router.control.leader;

import dev.larder.placement.HotKeys;
import dev.larder.router.control.context.Change;
import dev.larder.router.control.context.Journal;
import dev.larder.router.map.ClusterMap;
import dev.larder.router.map.ClusterMap.HotKey;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Takes a hot key's entry in the map through its stages, from the first copies to their removal. */
final class HotKeyEntries {
    private HotKeyEntries() {}

    /** For when every router has taken up the map: readers may begin, or writers may stop. */
    static @Nullable Change advance(ClusterMap map) {
        List<HotKey> next = map.hotKeys().stream()
                .filter(key -> key.stage() != HotKey.Stage.ENDING)
                .map(key -> key.at(HotKey.Stage.READ))
                .toList();
        return next.equals(map.hotKeys()) ? null : new Change(map.withHotKeys(next), "");
    }

    static Set<String> keys(ClusterMap map) {
        return map.hotKeys().stream().map(HotKey::key).collect(Collectors.toSet());
    }

    /** HotKeyEntries that are on another set of nodes than the present one end, and begin anew in a later round. */
    static @Nullable Change revise(
            ClusterMap map, Set<String> wanted, List<String> holders, List<HotKeys.Rate> rates, Supplier<String> ids) {
        var next = new ArrayList<HotKey>();
        var reasons = new ArrayList<String>();
        for (HotKey key : map.hotKeys()) {
            next.add(wanted.contains(key.key()) && key.holders().equals(holders) ? key : key.at(HotKey.Stage.ENDING));
            if (!wanted.contains(key.key())) {
                reasons.add(
                        "no longer copying " + Journal.quote(key.key()) + ": it has cooled, or is written too often");
            }
        }
        for (HotKeys.Rate rate : rates) {
            if (wanted.contains(rate.key()) && !keys(map).contains(rate.key())) {
                next.add(new HotKey(rate.key(), ids.get(), holders, HotKey.Stage.BEGINNING));
                reasons.add("copying %s to %d nodes: it has %.0f reads/s"
                        .formatted(Journal.quote(rate.key()), holders.size(), rate.reads()));
            }
        }
        return next.equals(map.hotKeys()) ? null : new Change(map.withHotKeys(next), String.join("; ", reasons));
    }
}
