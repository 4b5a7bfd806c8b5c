package dev.larder.tools.lab;

import dev.larder.tools.load.Load;
import dev.larder.tools.load.Pace;

/**
 * One setting at which all contenders are measured.
 *
 * @param value of the swept variable, or 0 with no sweep
 */
public record Point(double value, Setup setup, Load load, Pace pace) {}
