/** The streaming benchmark: Table 1 of Wang, Zhou and Li, and one very big value through a router. */
package dev.larder.tools.stream;
