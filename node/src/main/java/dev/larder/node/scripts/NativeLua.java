package dev.larder.node.scripts;

import dev.larder.protocol.redis.CallError;
import java.io.IOException;
import java.io.InputStream;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.SymbolLookup;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Loads the Lua library that the jar has for this platform. Pointers are passed as longs. */
@SuppressWarnings("restricted")
final class NativeLua {
    private static final Linker LINKER = Linker.nativeLinker();
    private static @Nullable SymbolLookup library;

    private NativeLua() {}

    /** The system loads a library only from a file, which can go as soon as it has. */
    static synchronized SymbolLookup load() {
        if (library != null) {
            return library;
        }
        String platform = System.getProperty("os.name") + " on " + System.getProperty("os.arch");
        String name = "liblua51" + (platform.endsWith("aarch64") ? "arm64" : "64")
                + (platform.startsWith("Mac") ? ".dylib" : ".so");
        try (InputStream bytes = NativeLua.class.getClassLoader().getResourceAsStream(name)) {
            if (bytes == null) {
                throw new CallError("ERR this build has no Lua for " + platform);
            }
            Path file = Files.createTempFile("larder-", name);
            try {
                Files.copy(bytes, file, StandardCopyOption.REPLACE_EXISTING);
                library = SymbolLookup.libraryLookup(file, Arena.global());
            } finally {
                Files.delete(file);
            }
            return library;
        } catch (IOException | IllegalArgumentException e) {
            throw new CallError(
                    "ERR cannot load Lua for " + platform + " (" + e.getMessage()
                            + "); the node needs a folder in which it may write and run a file, named by -Djava.io.tmpdir in LARDER_JAVA_OPTS");
        }
    }

    /** In a signature, the result comes first: V is none, I an int, J a long and D a double. */
    private static FunctionDescriptor describe(String signature) {
        MemoryLayout[] types = signature
                .chars()
                .mapToObj(letter -> letter == 'I'
                        ? ValueLayout.JAVA_INT
                        : letter == 'D' ? ValueLayout.JAVA_DOUBLE : ValueLayout.JAVA_LONG)
                .toArray(MemoryLayout[]::new);
        MemoryLayout[] arguments = Arrays.copyOfRange(types, 1, types.length);
        return signature.startsWith("V")
                ? FunctionDescriptor.ofVoid(arguments)
                : FunctionDescriptor.of(types[0], arguments);
    }

    static MethodHandle function(String name, String signature) {
        return LINKER.downcallHandle(load().findOrThrow(name), describe(signature));
    }

    /** For a short function, of Lua or of the C library, that cannot call back into Java. It is cheaper to call. */
    static MethodHandle leaf(String name, String signature) {
        return LINKER.downcallHandle(
                load().or(LINKER.defaultLookup()).findOrThrow(name),
                describe(signature),
                Linker.Option.critical(false));
    }

    /** The address by which C calls a static method, which must not throw. */
    static long callback(MethodHandles.Lookup owner, String name, String signature) {
        FunctionDescriptor descriptor = describe(signature);
        try {
            return LINKER.upcallStub(
                            owner.findStatic(owner.lookupClass(), name, descriptor.toMethodType()),
                            descriptor,
                            Arena.global())
                    .address();
        } catch (ReflectiveOperationException e) {
            throw new LinkageError(name, e);
        }
    }
}
