package io.leafchain.h2;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.junit.jupiter.api.Tag;

/**
 * Adds a test to the short suite, which each build runs on the latest patch release of every
 * supported H2. With {@code -Pall-h2}, all tests run on all versions.
 */
@Target({ElementType.TYPE, ElementType.METHOD})
@Retention(RetentionPolicy.RUNTIME)
@Tag("every-h2")
public @interface OnEveryH2 {}
