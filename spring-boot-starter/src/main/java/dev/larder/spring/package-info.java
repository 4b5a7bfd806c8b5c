/** Spring's cache abstraction on Larder. Its interface is the {@code larder.*} properties, and the beans that they lead to. */
@NullMarked
package dev.larder.spring;

import org.jspecify.annotations.NullMarked;
