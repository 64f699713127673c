package mapcore;

import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What a function can ask about the point that it evaluates. Any of the function's threads may ask.
 * Outside a kernel, each method throws an {@link IllegalStateException}.
 */
public final class Context {
  /** Set by the kernel, from another class loader. */
  private static volatile @Nullable Function<String, Object> kernel;

  private Context() {}

  /** {@return the core's number, from 1, which is unique among the call's cores} */
  public static int coreId() {
    return Integer.parseInt((String) ask("coreId"));
  }

  /** {@return the call's id, which is the same on all its cores} */
  public static String callId() {
    return (String) ask("callId");
  }

  /** {@return the point's place in the list, from 1; for a whole patch, its first point's} */
  public static long position() {
    return current("positions");
  }

  /** {@return the positions of all the points in the patch} */
  public static List<Long> positions() {
    return ((List<?>) ask("positions")).stream().map(Long.class::cast).toList();
  }

  /** {@return the point's seed, which follows from its position and the run's seed alone} */
  public static long seed() {
    return current("seeds");
  }

  /** {@return the seeds of all the points in the patch} */
  public static List<Long> seeds() {
    return ((List<?>) ask("seeds")).stream().map(Long.class::cast).toList();
  }

  static boolean isInKernel() {
    return kernel != null;
  }

  private static long current(String name) {
    List<?> numbers = (List<?>) ask(name);
    if (numbers.isEmpty()) {
      throw new IllegalStateException(
          "there is no point yet; ask inside the function, not while its class loads");
    }
    return (Long) numbers.get((Integer) ask("index"));
  }

  private static Object ask(String name) {
    Function<String, Object> source = kernel;
    if (source == null) {
      throw new IllegalStateException(
          "there is a context only inside a function that MapCore evaluates");
    }
    return source.apply(name);
  }
}
