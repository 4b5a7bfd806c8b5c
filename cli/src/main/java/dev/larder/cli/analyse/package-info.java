/** The verbs that report and advise: {@code profile}, {@code plan}, {@code simulate} and {@code doctor}. */
package dev.larder.cli.analyse;
