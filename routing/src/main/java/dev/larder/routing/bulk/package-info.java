/** Carries big values on connections of their own, so that small requests do not wait behind them. */
@NullMarked
package dev.larder.routing.bulk;

import org.jspecify.annotations.NullMarked;
