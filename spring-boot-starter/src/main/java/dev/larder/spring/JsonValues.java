package dev.larder.spring;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonAutoDetect;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import com.fasterxml.jackson.annotation.PropertyAccessor;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonSerializer;
import com.fasterxml.jackson.databind.KeyDeserializer;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.SerializationFeature;
import com.fasterxml.jackson.databind.SerializerProvider;
import com.fasterxml.jackson.databind.cfg.MapperConfig;
import com.fasterxml.jackson.databind.introspect.AccessorNamingStrategy;
import com.fasterxml.jackson.databind.introspect.AnnotatedClass;
import com.fasterxml.jackson.databind.introspect.AnnotatedMethod;
import com.fasterxml.jackson.databind.introspect.DefaultAccessorNamingStrategy;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.jsontype.BasicPolymorphicTypeValidator;
import com.fasterxml.jackson.databind.module.SimpleModule;
import com.fasterxml.jackson.datatype.jdk8.Jdk8Module;
import com.fasterxml.jackson.datatype.jsr310.JavaTimeModule;
import com.fasterxml.jackson.module.paramnames.ParameterNamesModule;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Writes cached values as JSON that names their classes, so that they come back as what they were. */
final class JsonValues {
    private static final int VERSION = 1;

    /** The stored form. */
    record Stored(int version, @Nullable Object value) {}

    private final ObjectMapper mapper;

    JsonValues(List<String> allowedPackages, ClassLoader loader) {
        // This is for classes whose own annotations have Jackson read a class's name.
        BasicPolymorphicTypeValidator.Builder annotated = BasicPolymorphicTypeValidator.builder();
        allowedPackages.forEach(each -> annotated.allowIfSubType(each + "."));
        mapper = JsonMapper.builder()
                .addModules(new JavaTimeModule(), new Jdk8Module(), new ParameterNamesModule(), new TypedKeys())
                .visibility(PropertyAccessor.FIELD, JsonAutoDetect.Visibility.ANY)
                .accessorNaming(new WithoutGetters())
                .disable(
                        DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES,
                        DeserializationFeature.ADJUST_DATES_TO_CONTEXT_TIME_ZONE)
                .disable(SerializationFeature.WRITE_DATES_AS_TIMESTAMPS, SerializationFeature.FAIL_ON_EMPTY_BEANS)
                .enable(SerializationFeature.WRITE_DATES_WITH_ZONE_ID)
                .polymorphicTypeValidator(annotated.build())
                .setDefaultTyping(ObjectMapper.DefaultTypeResolverBuilder.construct(
                                ObjectMapper.DefaultTyping.NON_FINAL, annotated.build())
                        .init(JsonTypeInfo.Id.CUSTOM, new AllowedTypes(allowedPackages, loader))
                        .inclusion(JsonTypeInfo.As.WRAPPER_ARRAY))
                .build();
    }

    byte[] encode(@Nullable Object value) throws IOException {
        return mapper.writeValueAsBytes(new Stored(VERSION, value));
    }

    @Nullable
    Object decode(byte[] json) throws IOException {
        Stored stored = mapper.readValue(json, Stored.class);
        if (stored == null || stored.version() != VERSION) {
            throw new IOException("the value is not in version " + VERSION + " of the starter's format");
        }
        return stored.value();
    }

    /** A value is its fields. A getter may compute something else under a field's name, as {@code isPaid()} beside {@code paid}. */
    @SuppressWarnings("serial") // It is never serialised.
    private static final class WithoutGetters extends DefaultAccessorNamingStrategy.Provider {
        WithoutGetters() {
            super("set", "with", null, null, null);
        }

        @Override
        public AccessorNamingStrategy forRecord(MapperConfig<?> config, AnnotatedClass type) {
            return new DefaultAccessorNamingStrategy.RecordNaming(config, type) {
                @Override
                public @Nullable String findNameForIsGetter(AnnotatedMethod method, String name) {
                    return null;
                }

                @Override
                public @Nullable String findNameForRegularGetter(AnnotatedMethod method, String name) {
                    return _fieldNames.contains(name) ? name : null;
                }
            };
        }
    }

    /** JSON's names are strings, so a {@code Map<Long, ?>} would come back with other keys. Such a key is written like a value. */
    @SuppressWarnings("serial") // It is never serialised.
    private final class TypedKeys extends SimpleModule {
        @Override
        public void setupModule(SetupContext context) {
            addKeySerializer(Object.class, new JsonSerializer<>() {
                @Override
                public void serialize(Object key, JsonGenerator out, SerializerProvider provider) throws IOException {
                    out.writeFieldName(
                            key instanceof String text && !text.startsWith("{")
                                    ? text
                                    : new String(encode(key), UTF_8));
                }
            });
            super.setupModule(context);
            context.addKeyDeserializers((type, config, description) -> new KeyDeserializer() {
                @Override
                public @Nullable Object deserializeKey(String name, DeserializationContext unused) throws IOException {
                    return name.startsWith("{") ? decode(name.getBytes(UTF_8)) : name;
                }
            });
        }
    }
}
