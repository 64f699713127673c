package mapcore.common.value;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class RawTextTest {
  @Property(tries = 500, seed = "1")
  void anyBytesSurviveAsAJsonString(@ForAll byte[] bytes) {
    byte[] json = Json.quote(RawText.decode(bytes)).getBytes(UTF_8);
    assertThat(RawText.encode(Fields.of(json).get("1"))).isEqualTo(bytes);
  }

  @Test
  void charactersWhoseSecondHalfLooksLikeAnEscapeSurvive() {
    String text = "💀\uFFFD";
    assertThat(RawText.decode(RawText.encode(text))).isEqualTo(text);
  }

  @Test
  void fieldsKeepTheirDigitsAndNestedValuesTheirJson() {
    assertThat(Fields.of("{\"a\":1.10,\"b\":[NaN,{\"c\":-0.0}],\"d\":\"x\"}".getBytes(UTF_8)))
        .containsExactly(
            Map.entry("a", "1.10"), Map.entry("b", "[NaN,{\"c\":-0.0}]"), Map.entry("d", "x"));
  }
}
