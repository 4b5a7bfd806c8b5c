package dev.larder.routing.racks.request;

import dev.larder.protocol.Command;
import dev.larder.protocol.Op;
import dev.larder.protocol.Result;
import dev.larder.protocol.Status;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Helpers that combine the steps of a rack scheme and make their results. */
public final class Steps {
    public static final class Unavailable extends RuntimeException {
        private static final long serialVersionUID = 1;

        public Unavailable(String reason) {
            super(reason, null, false, false);
        }
    }

    public record Both<A, B>(A first, B second) {}

    private Steps() {}

    static Command step(Op op, int options, byte[] key, int keyLength) {
        var step = new Command();
        step.op = op;
        step.options = options;
        step.key(key, 0, keyLength);
        return step;
    }

    /** Passes a result on after more work, and lets go of its value if that work fails. */
    public static CompletableFuture<Result> after(CompletableFuture<?> work, Result result) {
        return work.whenComplete((done, failure) -> {
                    if (failure != null) {
                        result.reset();
                    }
                })
                .thenApply(done -> result);
    }

    public static Result result(Status status) {
        var result = new Result();
        result.status = status;
        return result;
    }

    static Result failure(String reason) {
        var result = new Result();
        result.fail(Status.UNAVAILABLE, reason);
        return result;
    }

    public static <T> CompletableFuture<T> unavailable(String reason) {
        return CompletableFuture.failedFuture(new Unavailable(reason));
    }

    public static List<Rack> except(List<Rack> racks, Rack left) {
        return racks.stream().filter(rack -> rack.index() != left.index()).toList();
    }
}
