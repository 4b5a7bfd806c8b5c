/** Real client libraries and operators' tools, unchanged, and the figures that they read. */
package dev.larder.acceptance.clients;
