/** Larder's own Java client, against real servers and a faulty one. */
package dev.larder.acceptance.javaclient;
