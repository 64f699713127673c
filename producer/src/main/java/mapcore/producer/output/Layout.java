package mapcore.producer.output;

import java.io.IOException;
import java.io.OutputStream;
import mapcore.producer.run.Outcome;

/** Writes outcomes in one format. */
interface Layout {
  void write(Outcome outcome, OutputStream out) throws IOException;

  /** Writes what was held back. Called after the last outcome, even if the output is not whole. */
  default void release(OutputStream out) throws IOException {}

  /** Called after the last outcome, if the output is whole. */
  default void finish(OutputStream out) throws IOException {}
}
