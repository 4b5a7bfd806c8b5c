package dev.larder.tools.load;

import java.util.List;
import java.util.Optional;

/** Processor time on this machine, in seconds. What the system does not tell is left out. */
public record CpuUse(Optional<Split> generator, Optional<Split> servers, List<Core> cores) {
    public static final CpuUse UNKNOWN = new CpuUse(Optional.empty(), Optional.empty(), List.of());

    public record Split(double user, double system) {
        public double total() {
            return user + system;
        }

        Split add(Split other, int sign) {
            return new Split(user + sign * other.user, system + sign * other.system);
        }
    }

    /** One core's time. System time includes hard interrupts. */
    public record Core(String name, double user, double system, double softInterrupts, double stolen, double idle) {
        public double percent(double part) {
            double total = user + system + softInterrupts + stolen + idle;
            return total == 0 ? 0 : 100 * part / total;
        }

        Core add(Core other, int sign) {
            return new Core(
                    name,
                    user + sign * other.user,
                    system + sign * other.system,
                    softInterrupts + sign * other.softInterrupts,
                    stolen + sign * other.stolen,
                    idle + sign * other.idle);
        }
    }

    /** Over all cores. */
    public double softInterrupts() {
        return cores.stream().mapToDouble(Core::softInterrupts).sum();
    }

    CpuUse plus(CpuUse other) {
        return add(other, 1);
    }

    CpuUse minus(CpuUse other) {
        return add(other, -1);
    }

    private CpuUse add(CpuUse other, int sign) {
        return new CpuUse(
                generator.flatMap(own -> other.generator.map(theirs -> own.add(theirs, sign))),
                servers.flatMap(own -> other.servers.map(theirs -> own.add(theirs, sign))),
                cores.stream()
                        .flatMap(own -> other.cores.stream()
                                .filter(theirs -> theirs.name.equals(own.name))
                                .map(theirs -> own.add(theirs, sign)))
                        .toList());
    }
}
