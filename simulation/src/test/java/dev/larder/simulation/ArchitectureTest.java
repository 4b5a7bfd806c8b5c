package dev.larder.simulation;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaAccess;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import org.junit.jupiter.api.Test;

/** The rules that keep the cluster's logic in layers, and able to run in the simulation. */
class ArchitectureTest {
    private static final JavaClasses PRODUCT = new ClassFileImporter()
            .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
            .importPackages("dev.larder.net", "dev.larder.routing", "dev.larder.router", "dev.larder.placement");

    /** The request log writes files on its own thread, and the admin API answers on that of the HTTP server. */
    private static final JavaClasses CORE = PRODUCT.that(DescribedPredicate.describe(
            "are the core",
            type -> type.getPackageName().matches("dev\\.larder\\.(routing|router\\.(control|cluster|map))\\b.*")
                    && !type.getPackageName().endsWith(".log")));

    @Test
    void noPackagesDependOnEachOther() {
        slices().matching("dev.larder.(**)").should().beFreeOfCycles().check(PRODUCT);
    }

    @Test
    void theCoreReadsNoClockButItsOwn() {
        forbid("java.lang.System.(nanoTime|currentTimeMillis)|java.time.\\w+.now|dev.larder.net.runtime.Clock.SYSTEM");
    }

    @Test
    void theCoreHasNoRandomnessButItsLoops() {
        forbid(
                "java.lang.Math.random|java.util.(UUID.randomUUID|Collections.shuffle)|.*(Random|Entropy)\\.(<init>|current|nextLong)");
    }

    @Test
    void theCoreStartsNoThreadAndNeverSleeps() {
        forbid(
                "java.lang.(Thread\\b.*|Object.wait)|java.util.(Timer|concurrent.(Executors|ForkJoinPool|locks.\\w+))\\..*|.*\\.(parallel|parallelStream)|io.netty.(channel|util.concurrent)\\..*");
    }

    @Test
    void theCoreNeverWaitsForAFuture() {
        forbid("java.util.concurrent.(Completable)?Future.(join|get|\\w+Async|orTimeout)");
    }

    private static void forbid(String members) {
        noClasses()
                .should()
                .accessTargetWhere(DescribedPredicate.<JavaAccess<?>>describe(
                        "is " + members,
                        access -> (access.getTargetOwner().getName() + "." + access.getName()).matches(members)))
                .check(CORE);
    }
}
