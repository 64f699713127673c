package mapcore.common.value;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class SurrogateNamesTest {
  private static final List<String> PIECES =
      List.of("\udce9", "\ud800", "\uece9", "😀", "é", "\\", "udce9", "\"", ":", " ");

  private final Random random = new Random(3);

  private String text() {
    return random
        .ints(random.nextInt(4), 0, PIECES.size())
        .mapToObj(PIECES::get)
        .collect(Collectors.joining());
  }

  @Test
  void anyTextIsReadAsANameAndWhatFollowsItIsUnchanged() {
    for (int round = 0; round < 1000; round++) {
      Map<String, String> fields = new LinkedHashMap<>();
      StringJoiner json = new StringJoiner(", ", "{", "}");
      for (int i = 0; i < 4; i++) {
        String name = text();
        boolean nested = random.nextBoolean();
        String value = nested ? "{" + Json.quote(text()) + ":1}" : text();
        if (fields.putIfAbsent(name, value) == null) {
          json.add(Json.quote(name) + (nested ? " : " + value : ":" + Json.quote(value)));
        }
      }
      assertThat(Fields.of(json.toString().getBytes(UTF_8))).containsExactlyEntriesOf(fields);
    }
  }
}
