/** Reports of paragraphs, tables and charts, as text or as one self-contained HTML page. */
package dev.larder.tools.report;
