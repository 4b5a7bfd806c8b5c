/** The one command model that every wire format is read into, and the buffers that codecs work on. */
package dev.larder.protocol;
