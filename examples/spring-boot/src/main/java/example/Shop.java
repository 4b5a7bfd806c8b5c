package example;

import io.lettuce.core.RedisClient;
import io.lettuce.core.api.StatefulRedisConnection;
import java.time.Instant;
import java.util.List;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;

/** Caches its products through the starter, and counts visits with Lettuce on Larder's Redis port. */
@SpringBootApplication
@RestController
public class Shop {
    /** {@code loadedAt} stays the same for as long as the product comes from the cache. */
    public record Product(String name, List<String> tags, Instant loadedAt) {}

    private final RedisClient redis;

    public Shop(@Value("${shop.redis}") String url) {
        redis = RedisClient.create(url);
    }

    public static void main(String[] arguments) {
        SpringApplication.run(Shop.class, arguments);
    }

    @GetMapping("/products/{name}")
    @Cacheable(cacheNames = "products", sync = true)
    public Product product(@PathVariable String name) {
        return new Product(name, List.of("new"), Instant.now());
    }

    @DeleteMapping("/products")
    @CacheEvict(cacheNames = "products", allEntries = true)
    public void forgetProducts() {}

    @PostMapping("/visits")
    public long visit() {
        try (StatefulRedisConnection<String, String> connection = redis.connect()) {
            return connection.sync().incr("visits");
        }
    }
}
