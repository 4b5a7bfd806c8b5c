/** The verbs that run a cache: {@code up}, {@code server} and {@code router}. */
package dev.larder.cli.serve;
