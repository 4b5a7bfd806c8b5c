/** The error that keeps a process from starting, which every layer may raise. */
@NullMarked
package dev.larder.net;

import org.jspecify.annotations.NullMarked;
