package dev.larder.tools.locality;

import dev.larder.client.Cache;
import dev.larder.client.Codec;
import dev.larder.client.LarderClient;
import dev.larder.client.RequestLogging;
import dev.larder.client.Ttl;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.LongAdder;

/** One script under one scheme, from empty nodes, with a client in each rack. Each user waits for each answer. */
final class Trial implements AutoCloseable {
    private static final Duration TIMEOUT = Duration.ofSeconds(20);

    private final List<LarderClient> clients = new ArrayList<>();
    private final LongAdder waitNanos = new LongAdder();
    private final LongAdder lost = new LongAdder();
    private final byte[] value;

    /** @param lost the gets and deletes that missed a stored key, which would make a scheme look cheaper than it is */
    record Outcome(long bytesAcrossRacks, double meanMs, long lost) {}

    private Trial(int valueBytes) {
        value = new byte[valueBytes];
    }

    /** The logs are a file for each rack's requests, or none. */
    static Outcome run(Network network, Contender contender, Script script, List<Path> logs)
            throws IOException, InterruptedException {
        try (var trial = new Trial(script.valueBytes())) {
            trial.connect(network, contender);
            trial.play(script.fill());
            for (int rack = 0; rack < logs.size(); rack++) {
                trial.clients
                        .get(rack)
                        .startLog(RequestLogging.to(logs.get(rack)).sample(1));
            }
            trial.waitNanos.reset();
            long bytesBefore = network.bytesAcrossRacks();
            trial.play(script.run());
            long bytes = network.bytesAcrossRacks() - bytesBefore;
            trial.clients.forEach(LarderClient::stopLog);
            return new Outcome(bytes, trial.waitNanos.sum() / 1e6 / script.requests(), trial.lost.sum());
        }
    }

    /** A client may flush a node when it first meets it, so each has met them all before anything is stored. */
    private void connect(Network network, Contender contender) {
        for (int rack = 0; rack < Network.RACKS; rack++) {
            LarderClient client = LarderClient.builder(network.serversOf(rack, contender.usesBackbone()))
                    .placement(contender.placement().inRack(Network.rackName(rack)))
                    .timeout(TIMEOUT)
                    .bufferSize(value.length)
                    .build();
            clients.add(client);
        }
        clients.forEach(LarderClient::stats);
        clients.getFirst().flush();
    }

    private void play(List<List<Script.Step>> users) throws IOException, InterruptedException {
        var tasks = new ArrayList<Callable<Boolean>>();
        for (int user = 0; user < users.size(); user++) {
            Cache<byte[]> cache = clients.get(Script.rackOf(user)).cache(Codec.bytes());
            List<Script.Step> steps = users.get(user);
            tasks.add(Executors.callable(() -> steps.forEach(step -> time(cache, step)), true));
        }
        try (ExecutorService threads = Executors.newFixedThreadPool(users.size())) {
            for (Future<Boolean> user : threads.invokeAll(tasks)) {
                user.get();
            }
        } catch (ExecutionException e) {
            throw new IOException(e.getMessage(), e);
        }
    }

    private void time(Cache<byte[]> cache, Script.Step step) {
        long startNanos = System.nanoTime();
        boolean found = send(cache, step);
        waitNanos.add(System.nanoTime() - startNanos);
        lost.add(step.type().isHit() && !found ? 1 : 0);
    }

    private boolean send(Cache<byte[]> cache, Script.Step step) {
        return switch (step.type()) {
            case GET_HIT, GET_MISS -> cache.get(step.key()).isPresent();
            case DELETE_HIT -> cache.delete(step.key());
            case INCR_MISS -> cache.increment(step.key(), 1).isPresent();
            case SET -> {
                cache.set(step.key(), value, Ttl.none());
                yield true;
            }
            default -> throw new IllegalArgumentException("no load has requests of the type " + step.type());
        };
    }

    @Override
    public void close() {
        clients.forEach(LarderClient::close);
    }
}
