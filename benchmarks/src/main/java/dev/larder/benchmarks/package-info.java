/** JMH benchmarks of the store and the codecs. */
package dev.larder.benchmarks;
