/** The HTTP routes that show a process to Prometheus and to people. */
package dev.larder.monitoring;
