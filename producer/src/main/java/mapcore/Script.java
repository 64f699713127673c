package mapcore;

import java.util.List;
import java.util.stream.Stream;

/**
 * A function that is not written in Java. It gets points as plain JSON, with records as objects,
 * and its results are read as the type that is given here. Immutable.
 *
 * @param <R> the results
 */
public final class Script<R> {
  static final String COMMAND = "sh";
  static final String PYTHON = "python";
  private static final String KERNEL = "kernel";

  // Only the JDK's types, so that a class which keeps a script in a static field loads in a kernel.
  final String language;
  final List<String> words;
  final Class<R> resultType;
  final boolean spread;
  final List<String> init;

  private Script(
      String language, List<String> words, Class<R> resultType, boolean spread, List<String> init) {
    this.language = language;
    this.words = words;
    this.resultType = resultType;
    this.spread = spread;
    this.init = init;
  }

  /**
   * {@return a command whose result is its output, read as UTF-8}
   *
   * @param words one line for {@code sh}, or a program and its arguments, with placeholders such as
   *     <code>{}</code>
   */
  public static Script<String> command(String... words) {
    if (words.length == 0) {
      throw new IllegalArgumentException("the command has no words");
    }
    return new Script<>(COMMAND, List.of(words), String.class, false, List.of());
  }

  /**
   * {@return a function that each host's {@code python3} evaluates}
   *
   * @param <R> the results
   * @param target {@code FILE:NAME} or {@code MODULE:NAME}
   * @param resultType such as {@code Double.class} or a record's class
   */
  public static <R> Script<R> python(String target, Class<R> resultType) {
    return new Script<>(PYTHON, List.of(target), resultType, false, List.of());
  }

  /**
   * {@return a function that a program evaluates which speaks the kernel protocol}
   *
   * @param <R> the results
   * @param command a line for {@code sh} that starts the program
   * @param resultType such as {@code Double.class} or a record's class
   */
  public static <R> Script<R> kernel(String command, Class<R> resultType) {
    return new Script<>(KERNEL, List.of(command), resultType, false, List.of());
  }

  /** {@return this function, taking a point's fields or items as separate arguments} */
  public Script<R> spread() {
    return new Script<>(language, words, resultType, true, init);
  }

  /**
   * {@return this function, with code that each new kernel runs first}
   *
   * @param code in the function's language
   */
  public Script<R> init(String code) {
    return new Script<>(
        language,
        words,
        resultType,
        spread,
        Stream.concat(init.stream(), Stream.of(code)).toList());
  }
}
