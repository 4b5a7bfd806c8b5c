package dev.larder.cli;

import dev.larder.placement.Partition;
import java.util.List;

/** The flags that choose whose ketama {@code --partition ketama} agrees with. */
final class KetamaFlags {
    Partition partition(List<String> names) {
        return Partition.ketama(names);
    }
}
