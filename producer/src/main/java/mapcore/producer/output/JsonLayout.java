package mapcore.producer.output;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.io.OutputStream;
import mapcore.producer.run.Outcome;

/** One JSON array of the objects that JSON Lines has, one a line. It is closed only when whole. */
final class JsonLayout implements Layout {
  private final JsonLinesLayout objects;
  private boolean opened;

  JsonLayout(boolean raw) {
    objects = new JsonLinesLayout(raw);
  }

  @Override
  public void write(Outcome outcome, OutputStream out) throws IOException {
    out.write((opened ? ",\n" : "[\n").getBytes(US_ASCII));
    opened = true;
    objects.writeObject(outcome, out);
  }

  @Override
  public void finish(OutputStream out) throws IOException {
    out.write((opened ? "\n]\n" : "[]\n").getBytes(US_ASCII));
  }
}
