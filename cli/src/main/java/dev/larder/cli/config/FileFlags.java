package dev.larder.cli.config;

import java.util.ArrayList;
import java.util.List;

/** A file of settings, translated into the words of a command line. */
final class FileFlags {
    /** {@code name} is what the file calls the setting. */
    record Entry(Place place, String name, List<String> words) {}

    final List<Entry> entries = new ArrayList<>();
    /** One line for each setting that Larder passes over. */
    final List<String> notices = new ArrayList<>();

    void add(Place place, String name, List<String> words) {
        entries.add(new Entry(place, name, words));
    }

    void add(Setting source, String flag, String value) {
        add(source.place(), source.key(), List.of(flag + "=" + value));
    }

    void ignore(Place place, String name, String why) {
        notices.add(place + ": ignoring " + name + ": " + why);
    }
}
