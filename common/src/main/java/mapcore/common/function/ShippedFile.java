package mapcore.common.function;

import org.jspecify.annotations.Nullable;

/**
 * A file that travels to the hosts, once each, under the hash of its content.
 *
 * @param name its relative path on a host
 * @param source where the master reads a library that is too big to copy into every run; null if
 *     the run holds the content
 */
public record ShippedFile(
    String name, String hash, long size, boolean executable, @Nullable String source) {}
