package dev.larder.acceptance.clients;

import dev.larder.acceptance.fixture.Target;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Runs a test against a node, and against a router over Larder nodes. */
@Retention(RetentionPolicy.RUNTIME)
@ParameterizedTest(name = "{0}")
@EnumSource(
        value = Target.class,
        names = {"NODE", "ROUTER_OVER_NODES"})
@interface NodeAndRouter {}
