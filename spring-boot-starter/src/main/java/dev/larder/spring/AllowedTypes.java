package dev.larder.spring;

import com.fasterxml.jackson.annotation.JsonTypeInfo;
import com.fasterxml.jackson.databind.DatabindContext;
import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.jsontype.impl.TypeIdResolverBase;
import java.io.IOException;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Names the classes in a cached value. A name that is not allowed is refused before its class is loaded. */
final class AllowedTypes extends TypeIdResolverBase {
    private static final Pattern ARRAY = Pattern.compile("\\[+L(.*);");
    private static final Pattern OF_THE_JDK = Pattern.compile("\\[+[ZBCSIJFD]"
            + "|java\\.lang\\.(Object|String|Boolean|Byte|Character|Short|Integer|Long|Float|Double)"
            + "|java\\.math\\.Big(Decimal|Integer)|java\\.net\\.URI|java\\.time\\.\\w+"
            + "|java\\.util\\.(ArrayList|LinkedList|ArrayDeque|(Hash|LinkedHash|Tree)(Set|Map)|Date|UUID|Locale|Currency|Optional\\w*)"
            + "|java\\.util\\.concurrent\\.(ConcurrentHashMap|CopyOnWriteArrayList)");

    private final List<String> packages;
    private final ClassLoader loader;

    /** Each package stands for those below it too. */
    AllowedTypes(List<String> packages, ClassLoader loader) {
        this.packages = List.copyOf(packages);
        this.loader = loader;
    }

    private String allowed(String name) {
        Matcher array = ARRAY.matcher(name);
        String element = array.matches() ? array.group(1) : name;
        if (OF_THE_JDK.matcher(element).matches()
                || packages.stream().anyMatch(each -> element.startsWith(each + "."))) {
            return name;
        }
        throw new IllegalArgumentException(
                element + " is not allowed in the cache; if it should be, add its package to larder.allowed-packages");
    }

    @Override
    public String idFromValue(Object value) {
        return idFromValueAndType(value, value.getClass());
    }

    @Override
    public String idFromValueAndType(@Nullable Object value, Class<?> type) {
        if ((value instanceof SortedSet<?> set && set.comparator() != null)
                || (value instanceof SortedMap<?, ?> map && map.comparator() != null)) {
            throw new IllegalArgumentException("the comparator of a sorted set or map cannot be cached");
        }
        return allowed(readableAs(value, type).getName());
    }

    /** The JDK's views and immutable collections are known only by their interfaces, so an ordinary one can stand in. */
    private static Class<?> readableAs(@Nullable Object value, Class<?> type) {
        if (value instanceof Enum<?> constant) {
            return constant.getDeclaringClass();
        }
        if (!(value instanceof Collection || value instanceof Map)
                || value instanceof EnumSet
                || !type.getName().startsWith("java.util.")
                || Modifier.isPublic(type.getModifiers())) {
            return type;
        }
        if (value instanceof Map) {
            return value instanceof SortedMap ? TreeMap.class : LinkedHashMap.class;
        }
        if (value instanceof Set) {
            return value instanceof SortedSet ? TreeSet.class : LinkedHashSet.class;
        }
        return ArrayList.class;
    }

    @Override
    public JavaType typeFromId(DatabindContext context, String name) throws IOException {
        try {
            return context.constructType(Class.forName(allowed(name), false, loader));
        } catch (ClassNotFoundException e) {
            throw new IOException("this application has no class " + name, e);
        }
    }

    @Override
    public JsonTypeInfo.Id getMechanism() {
        return JsonTypeInfo.Id.CUSTOM;
    }
}
