/** The leader's care of the copies that Larder nodes keep for each other: backups, direct moves and planned stops. */
@NullMarked
package dev.larder.router.control.backups;

import org.jspecify.annotations.NullMarked;
