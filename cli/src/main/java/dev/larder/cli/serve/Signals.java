package dev.larder.cli.serve;

import java.lang.reflect.Proxy;
import org.slf4j.LoggerFactory;

/** Handles signals. The JDK's only way is a class that javac warns of whenever it is named, hence the reflection. */
final class Signals {
    private Signals() {}

    static void on(String name, Runnable action) {
        try {
            Class<?> signal = Class.forName("sun.misc.Signal");
            Class<?> handler = Class.forName("sun.misc.SignalHandler");
            Object proxy =
                    Proxy.newProxyInstance(Signals.class.getClassLoader(), new Class<?>[] {handler}, (_, _, _) -> {
                        action.run();
                        return null;
                    });
            signal.getMethod("handle", signal, handler)
                    .invoke(null, signal.getConstructor(String.class).newInstance(name), proxy);
        } catch (ReflectiveOperationException e) {
            LoggerFactory.getLogger(Signals.class).warn("cannot handle SIG{}: {}", name, e.toString());
        }
    }
}
