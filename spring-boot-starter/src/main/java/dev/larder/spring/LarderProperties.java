package dev.larder.spring;

import dev.larder.client.LarderClient;
import dev.larder.client.Ttl;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.unit.DataSize;

/** The {@code larder.*} properties, which {@code docs/spring.md} describes. */
@ConfigurationProperties("larder")
record LarderProperties(
        @DefaultValue List<String> servers,
        @Nullable Duration timeout,
        @Nullable Duration leaseTime,
        boolean direct,
        @Nullable DataSize nearCache,
        @Nullable String username,
        @DefaultValue("") String password,
        @Nullable Duration ttl,
        @DefaultValue("") String prefix,
        @DefaultValue("true") boolean cacheNulls,
        @DefaultValue List<String> allowedPackages,
        @DefaultValue Map<String, OfCache> caches) {

    record OfCache(@Nullable Duration ttl, @Nullable String prefix) {}

    LarderProperties {
        checkTtl("larder.ttl", ttl);
        caches.forEach((name, cache) -> checkTtl("larder.caches." + name + ".ttl", cache.ttl()));
    }

    private static void checkTtl(String property, @Nullable Duration ttl) {
        if (ttl != null && ttl.isNegative()) {
            throw new IllegalArgumentException(property + " is negative; 0 means that entries do not expire");
        }
    }

    Ttl ttlOf(String cache) {
        Duration own = of(cache).ttl();
        Duration chosen = own == null ? ttl : own;
        return chosen == null || chosen.isZero() ? Ttl.none() : Ttl.of(chosen);
    }

    CacheKeys keysOf(String cache) {
        String own = of(cache).prefix();
        return new CacheKeys(prefix + (own == null ? CacheKeys.prefixFor(cache) : own));
    }

    private OfCache of(String cache) {
        return caches.getOrDefault(cache, new OfCache(null, null));
    }

    LarderClient connect() {
        LarderClient.Builder client = LarderClient.builder(servers.toArray(String[]::new));
        if (timeout != null) {
            client.timeout(timeout);
        }
        if (leaseTime != null) {
            client.leaseTime(leaseTime);
        }
        if (direct) {
            client.direct();
        }
        if (nearCache != null) {
            client.nearCache(nearCache.toBytes());
        }
        if (username != null) {
            client.login(username, password);
        }
        return client.build();
    }

    /** A record's own would show the password. */
    @Override
    public String toString() {
        return "larder.servers=" + servers;
    }
}
