package dev.larder.acceptance.javaclient;

import dev.larder.client.Cache;
import dev.larder.client.Codec;
import dev.larder.client.LarderClient;
import dev.larder.client.Ttl;
import java.time.Duration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** Runs a class's tests once for each {@link Deployment}, each with a new client and an empty cache. */
@ParameterizedClass(name = "{0}")
@EnumSource(Deployment.class)
@Timeout(30)
abstract class ClientOnEveryDeployment {
    static final Ttl HOUR = Ttl.of(Duration.ofHours(1));

    @Parameter
    Deployment deployment;

    @AutoClose
    LarderClient client;

    Cache<String> strings;
    Cache<byte[]> bytes;

    @BeforeEach
    void connect() {
        client = deployment.connectToEmptyCache();
        strings = client.cache(Codec.string());
        bytes = client.cache(Codec.bytes());
    }
}
