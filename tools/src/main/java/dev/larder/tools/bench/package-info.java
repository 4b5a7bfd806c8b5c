/** Experiments made of generated load: repeated runs, the search for a rate, and their result files. */
package dev.larder.tools.bench;
