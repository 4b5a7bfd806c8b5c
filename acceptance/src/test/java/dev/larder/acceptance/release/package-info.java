/**
 * Holds what each release stored, sent and offered against the present build. {@code ReleaseRecorder} writes a
 * release's fixtures by running its build, and they never change afterwards.
 */
package dev.larder.acceptance.release;
