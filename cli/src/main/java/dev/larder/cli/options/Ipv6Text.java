package dev.larder.cli.options;

import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.net.URL;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Puts brackets round an IPv6 address that lacks them. A template such as {@code $(POD_IP):11311} cannot know the
 * address's family, and so leaves them out. Any other text is returned as it is.
 */
public final class Ipv6Text {
    private static final Pattern WITH_PORT = Pattern.compile("([^\\[\\]]+):(\\d{1,5})");
    private static final Pattern URL = Pattern.compile("(\\w+://)([^/]+)(.*)");

    private Ipv6Text() {}

    /**
     * For an address of this host, whose port is optional. {@code fd00::2:8000} is a whole address, and also {@code
     * fd00::2} with a port. It is read as the latter only if this host has that address and not the whole one.
     */
    public static String bracketOwnAddress(String text) {
        if (!isBareAddress(text)) {
            return bracketBeforePort(text);
        }
        Matcher parts = WITH_PORT.matcher(text);
        boolean hasPort = parts.matches() && isBareAddress(parts.group(1)) && isOwn(parts.group(1)) && !isOwn(text);
        return hasPort ? bracketBeforePort(text) : "[" + text + "]";
    }

    /** A last number that can be a port is taken for one. */
    public static String bracketInUrl(String url) {
        Matcher parts = URL.matcher(url);
        return parts.matches() ? parts.group(1) + bracketBeforePort(parts.group(2)) + parts.group(3) : url;
    }

    private static String bracketBeforePort(String text) {
        Matcher parts = WITH_PORT.matcher(text);
        return parts.matches() && isBareAddress(parts.group(1)) ? "[" + parts.group(1) + "]:" + parts.group(2) : text;
    }

    /** A zone, as in {@code fe80::1%eth0}, has no colon. */
    private static boolean isBareAddress(String text) {
        return !text.startsWith("[") && !text.matches(".*%.*:.*") && NetUtil.isValidIpV6Address(text);
    }

    private static boolean isOwn(String address) {
        try {
            return NetworkInterface.getByInetAddress(InetAddress.ofLiteral(address)) != null;
        } catch (SocketException | IllegalArgumentException unknown) {
            return false;
        }
    }
}
