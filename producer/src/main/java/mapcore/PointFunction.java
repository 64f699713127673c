package mapcore;

import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * A function that can travel to the cores, usually a lambda or a method reference. What it captures
 * is copied when the call begins, and must be serializable or a record. So are the static fields
 * that it reads and the program changes.
 *
 * @param <T> the points
 * @param <R> the results
 */
@FunctionalInterface
public interface PointFunction<T extends @Nullable Object, R extends @Nullable Object>
    extends Serializable {
  /**
   * Evaluates one point, in a kernel JVM. It may be called more than once for a point.
   *
   * @param point a copy of the point
   * @return the result
   * @throws Exception to fail the point
   */
  R apply(T point) throws Exception;
}
