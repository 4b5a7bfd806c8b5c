package dev.larder.tools.stream;

import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.OutputStream;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Random;

/** The paper's test object, written with Java serialisation as in the paper. Nothing here reads it back. */
final class AddressBook implements Serializable {
    private static final long serialVersionUID = 1;

    private enum Kind {
        MOBILE,
        HOME,
        WORK
    }

    private record Phone(String number, Kind kind) implements Serializable {}

    private record Person(int id, String name, String email, Phone[] phones) implements Serializable {}

    private final Person[] people;

    private AddressBook(int size) {
        var random = new Random(size);
        people = new Person[size];
        Arrays.setAll(people, id -> {
            Phone[] phones = new Phone[1 + id % 2];
            Arrays.setAll(
                    phones,
                    i -> new Phone("555-" + random.nextInt(1_000_000, 10_000_000), Kind.values()[(id + i) % 3]));
            return new Person(id, "Person " + id, "person" + id + "@example.org", phones);
        });
    }

    /** A book whose serialised form is close to this size. */
    static AddressBook ofBytes(long bytes) throws IOException {
        long empty = new AddressBook(1).length();
        int sample = Math.clamp(bytes / 100, 2, 100_000);
        double perPerson = (new AddressBook(sample).length() - empty) / (sample - 1.0);
        return new AddressBook(1 + (int) Math.max(0, Math.round((bytes - empty) / perPerson)));
    }

    void writeTo(OutputStream out) throws IOException {
        var objects = new ObjectOutputStream(out);
        objects.writeObject(this);
        objects.flush();
    }

    /** Serialises the book to nowhere. */
    long length() throws IOException {
        var counter = new OutputStream() {
            long count;

            @Override
            public void write(int oneByte) {
                count++;
            }

            @Override
            public void write(byte[] bytes, int offset, int length) {
                count += length;
            }
        };
        writeTo(counter);
        return counter.count;
    }
}
