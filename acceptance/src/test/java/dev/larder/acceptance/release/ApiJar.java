package dev.larder.acceptance.release;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.classfile.ClassFile;
import java.lang.classfile.ClassModel;
import java.lang.classfile.ClassTransform;
import java.lang.classfile.CodeModel;
import java.lang.classfile.MethodTransform;
import java.lang.reflect.AccessFlag;
import java.nio.file.Path;
import java.time.LocalDateTime;
import java.util.Collections;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;

/** Writes the baseline that japicmp compares with: the public classes of one package, without their code. */
final class ApiJar {
    private ApiJar() {}

    static void record(Build build, Release release, String packageName) throws IOException {
        var bytes = new ByteArrayOutputStream();
        try (var api = new ZipOutputStream(bytes)) {
            for (Path path : build.jars()) {
                try (var jar = new ZipFile(path.toFile())) {
                    for (ZipEntry entry : Collections.list(jar.entries())) {
                        if (entry.getName().matches(packageName.replace('.', '/') + "/[^/]+\\.class")) {
                            add(ClassFile.of().parse(jar.getInputStream(entry).readAllBytes()), api);
                        }
                    }
                }
            }
        }
        release.write("api/" + packageName + ".jar", bytes.toByteArray());
    }

    private static void add(ClassModel type, ZipOutputStream api) throws IOException {
        if (!type.flags().has(AccessFlag.PUBLIC)) {
            return;
        }
        var entry = new ZipEntry(type.thisClass().asInternalName() + ".class");
        entry.setTimeLocal(LocalDateTime.of(2000, 1, 1, 0, 0));
        api.putNextEntry(entry);
        api.write(ClassFile.of(ClassFile.ConstantPoolSharingOption.NEW_POOL)
                .transformClass(
                        type,
                        ClassTransform.transformingMethods(MethodTransform.dropping(CodeModel.class::isInstance))));
    }
}
