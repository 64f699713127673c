package mapcore.consumer;

import java.nio.file.Path;
import java.util.List;
import mapcore.common.function.Definition;
import mapcore.common.function.Program;

/** Functions for the consumer's tests. */
public final class Definitions {
  private Definitions() {}

  /** A function of one field that ships nothing. */
  public static Definition plain(Program program, Path directory) {
    Definition.Workplace place =
        new Definition.Workplace(directory.toString(), true, List.of(), List.of());
    return new Definition(program, List.of(), List.of(), false, false, List.of("1"), place);
  }
}
