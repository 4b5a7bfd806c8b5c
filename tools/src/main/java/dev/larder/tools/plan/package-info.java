/** Predicts what each placement scheme would cost an application, and recommends one. */
package dev.larder.tools.plan;
