/** The packages and the shell completion, used as an operator would use them. */
package dev.larder.acceptance.packages;
