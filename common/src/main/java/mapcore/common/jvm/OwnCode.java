package mapcore.common.jvm;

import java.util.List;

/**
 * Tells the user's classes from those of libraries, by name, so that master and kernel agree.
 *
 * @param roots the first two words of each of the user's packages
 */
public record OwnCode(List<String> roots) {
  /** For {@code org.lab.scan.Model} that is {@code org.lab}. */
  public static String rootOf(String className) {
    int first = className.indexOf('.');
    int second = className.indexOf('.', first + 1);
    return className.substring(0, Math.max(0, Math.max(first, second)));
  }

  /** Whether a class is of Commons Math, whose objects hold numbers and no resources. */
  public static boolean isCommonsMath(String className) {
    return className.startsWith("org.apache.commons.math3.");
  }

  public boolean has(String className) {
    return roots.contains(rootOf(className));
  }
}
