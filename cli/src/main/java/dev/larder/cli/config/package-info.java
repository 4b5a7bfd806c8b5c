/** Turns a file of settings into flags: Larder's own YAML, twemproxy's, or memcached's configuration. */
package dev.larder.cli.config;
