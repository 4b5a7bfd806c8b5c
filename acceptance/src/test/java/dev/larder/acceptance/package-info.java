/** Black-box tests: they start {@code ./larder} as a user does and judge it by what crosses its sockets. */
package dev.larder.acceptance;
