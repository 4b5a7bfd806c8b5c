package dev.larder.spring;

import dev.larder.client.LarderClient;
import dev.larder.client.LarderException;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.concurrent.atomic.LongAdder;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.actuate.health.Health;
import org.springframework.boot.actuate.health.HealthIndicator;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** The health indicator and the metrics. Each is there only if the application has the library that takes it. */
final class Monitoring {
    private static final String HEALTH_ENABLED = "management.health.larder.enabled";

    private Monitoring() {}

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(HealthIndicator.class)
    @ConditionalOnProperty(name = HEALTH_ENABLED, matchIfMissing = true)
    static final class Boot3Health {
        @Bean
        HealthIndicator larderHealthIndicator(LarderClient client) {
            return () -> {
                try {
                    return Health.up()
                            .withDetail("servers", client.stats().keySet())
                            .build();
                } catch (LarderException e) {
                    return Health.down(e).build();
                }
            };
        }
    }

    /** Boot 4 has the same types in another package. */
    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(org.springframework.boot.health.contributor.HealthIndicator.class)
    @ConditionalOnProperty(name = HEALTH_ENABLED, matchIfMissing = true)
    static final class Boot4Health {
        @Bean
        org.springframework.boot.health.contributor.HealthIndicator larderHealthIndicator(LarderClient client) {
            return () -> {
                try {
                    return org.springframework.boot.health.contributor.Health.up()
                            .withDetail("servers", client.stats().keySet())
                            .build();
                } catch (LarderException e) {
                    return org.springframework.boot.health.contributor.Health.down(e)
                            .build();
                }
            };
        }
    }

    /** The names and tags are those of Boot's own caches, so the same dashboards serve. */
    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(MeterBinder.class)
    static final class Meters {
        @Bean
        MeterBinder larderCacheMetrics(ObjectProvider<LarderCacheManager> manager) {
            return registry -> manager.ifAvailable(caches -> caches.onEachCache(cache -> {
                Tags tags = Tags.of("cache", cache.getName(), "name", cache.getName(), "cache.manager", "cacheManager");
                count(registry, "cache.gets", tags.and("result", "hit"), cache.hits);
                count(registry, "cache.gets", tags.and("result", "miss"), cache.misses);
                count(registry, "cache.puts", tags, cache.puts);
                count(registry, "cache.errors", tags, cache.errors);
            }));
        }

        private static void count(MeterRegistry registry, String name, Tags tags, LongAdder counter) {
            FunctionCounter.builder(name, counter, LongAdder::doubleValue)
                    .tags(tags)
                    .register(registry);
        }
    }
}
