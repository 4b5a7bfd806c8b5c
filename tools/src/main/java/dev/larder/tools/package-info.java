/** What the tools share. */
package dev.larder.tools;
