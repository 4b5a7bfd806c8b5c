package dev.larder.spring;

import static java.util.Objects.requireNonNull;

import dev.larder.client.LarderClient;
import java.util.ArrayList;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.AutoConfigurationPackages;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Condition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.core.type.AnnotatedTypeMetadata;

/** Once {@code larder.servers} is set, this gives the application a {@link LarderClient} and a {@link CacheManager}, unless it has its own. */
@AutoConfiguration(
        beforeName = {
            "org.springframework.boot.autoconfigure.cache.CacheAutoConfiguration",
            "org.springframework.boot.cache.autoconfigure.CacheAutoConfiguration"
        })
@Conditional(LarderAutoConfiguration.ServersAreSet.class)
@EnableConfigurationProperties(LarderProperties.class)
@Import({Monitoring.Boot3Health.class, Monitoring.Boot4Health.class, Monitoring.Meters.class})
public final class LarderAutoConfiguration {
    LarderAutoConfiguration() {}

    @Bean
    @ConditionalOnMissingBean
    LarderClient larderClient(LarderProperties properties) {
        return properties.connect();
    }

    /** Any {@code spring.cache.type}, such as {@code none} in a test, chooses one of Boot's own managers. */
    @Bean
    @ConditionalOnMissingBean(CacheManager.class)
    @Conditional(NoOtherType.class)
    LarderCacheManager cacheManager(
            LarderClient client, LarderProperties properties, ConfigurableListableBeanFactory beans) {
        var packages = new ArrayList<>(properties.allowedPackages());
        if (AutoConfigurationPackages.has(beans)) {
            packages.addAll(AutoConfigurationPackages.get(beans));
        }
        return new LarderCacheManager(
                client, properties, new JsonValues(packages, requireNonNull(beans.getBeanClassLoader())));
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnMissingBean(CacheAspectSupport.class)
    @EnableCaching
    static final class Annotations {}

    /** The property may be a list in YAML, which Boot's own conditions do not see. */
    static final class ServersAreSet implements Condition {
        @Override
        public boolean matches(ConditionContext context, AnnotatedTypeMetadata metadata) {
            return Binder.get(context.getEnvironment())
                    .bind("larder.servers", Bindable.listOf(String.class))
                    .isBound();
        }
    }

    static final class NoOtherType implements Condition {
        @Override
        public boolean matches(ConditionContext context, AnnotatedTypeMetadata metadata) {
            return !context.getEnvironment().containsProperty("spring.cache.type");
        }
    }
}
