/** What an operator sets up: the command line, listeners, TLS, authentication, warm restart and ketama placement. */
package dev.larder.acceptance.operations;
