package dev.larder.net.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.channel.EventLoopGroup;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class LoopTest {
    private final EventLoopGroup group = Transport.NIO.newGroup("test", 1);
    private final NettyLoop loop = new NettyLoop(group.next(), Transport.NIO, Clock.SYSTEM, null);
    private final List<String> events = new ArrayList<>();

    @AfterEach
    void stop() {
        group.shutdownGracefully(0, 1, TimeUnit.SECONDS).syncUninterruptibly();
    }

    @Test
    void workThatYieldsWaitsForAllOfItsTurn() {
        var resumed = new CompletableFuture<List<String>>();
        loop.executor.execute(() -> {
            loop.afterPoll(() -> resumed.complete(List.copyOf(events)));
            loop.afterTurn(() -> {
                events.add("reply");
                loop.afterTurn(() -> events.add("flush"));
            });
        });
        assertThat(resumed.join()).containsExactly("reply", "flush");
    }

    @Test
    void aLongRunOfInputDoesNotHoldUpDeferredWork() {
        loop.executor
                .submit(() -> {
                    loop.afterTurn(() -> events.add("small get"));
                    for (int half = 0; half < 3; half++) {
                        events.add("upload");
                        loop.served(Loop.TURN_BYTES / 2);
                    }
                })
                .syncUninterruptibly();
        assertThat(events).containsExactly("upload", "upload", "small get", "upload");
    }
}
