package mapcore.producer.points;

import java.util.function.Consumer;
import mapcore.common.Caution;

/**
 * Hears of what a reader guessed, and might have been meant otherwise.
 *
 * @param cautions for a guess that drops a row, or changes what a value is
 * @param warnings for one that leaves every value as it was written
 */
public record Doubts(Consumer<Caution> cautions, Consumer<String> warnings) {
  static final Doubts UNHEARD = new Doubts(caution -> {}, warning -> {});

  public void caution(String cause, String mend) {
    cautions.accept(Caution.ofInput(cause, mend));
  }

  public void warn(String text) {
    warnings.accept(text);
  }
}
