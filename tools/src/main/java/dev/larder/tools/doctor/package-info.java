/** Reads how a Linux host is tuned for a cache, and says what to change. It changes nothing. */
package dev.larder.tools.doctor;
